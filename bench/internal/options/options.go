// Package options reads the command line.
package options

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/survey"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// The limits.
const (
	maxGoroutines = 10_000
	maxSweep      = 32
	maxProcs      = 1024
	maxPermits    = 1_000_000
	maxThreads    = 4000 // Go ends a program at 10,000
	maxKeys       = 10_000
	maxDraws      = 10_000
	maxRate       = 100_000_000
	maxLoad       = 10 // times the baseline's capacity
	maxRates      = 16
	maxBudget     = time.Hour
	maxWork       = time.Second
	maxDuration   = time.Minute
	// maxDrain bounds goroutines times inside: a run ends only when each has had its turn.
	maxDrain = time.Minute
)

// Options are what the user has asked for.
type Options struct {
	study.Plan
	Locks   []string // nil for all
	Targets bool
	Survey  *survey.Plan // nil without -survey
	Verbose bool
	From    string
	// Outputs are paths by format, or "-" for standard output.
	Outputs map[string]string
}

// Formats are the flags that name an output.
var Formats = []string{"benchfmt", "json", "html", "svg"}

type parser struct {
	Options
	flags     *flag.FlagSet
	all       []workload.Family
	families  []string
	classic   bool
	locks     string
	surveying bool
	survey    survey.Plan
	given     []string
	err       error
}

// define adds a flag, and gives it its default by the same route as a user's value.
func define[T any](p *parser, to *T, name, fallback, usage string, parse func(string) (T, error)) {
	if fallback != "" {
		*to, _ = parse(fallback) // the defaults are tested
		usage += " (default " + fallback + ")"
	}
	p.flags.Func(name, usage, func(text string) (err error) {
		if slices.Contains(p.given, name) {
			err = errors.New("it is given twice")
		} else {
			*to, err = parse(text)
		}
		if p.given = append(p.given, name); err != nil {
			p.err = fmt.Errorf("-%s %.60q: %w", name, text, err)
		}
		return err
	})
}

func between(least, most int) func(string) (int, error) {
	return func(text string) (int, error) { return count(text, least, most) }
}

func nonEmpty(text string) (string, error) {
	if text == "" {
		return "", errors.New("it is empty")
	}
	return text, nil
}

func fileName(text string) (string, error) {
	if len(text) > 1 && text[0] == '-' {
		return "", errors.New("want a file, and this looks like a flag; if it is a file, put ./ before it")
	}
	return nonEmpty(text)
}

func (p *parser) defineAll(paths []string) {
	var names []string
	for _, f := range p.all {
		names = append(names, f.Name)
	}
	work := func(text string) (time.Duration, error) { return duration(text, 0, maxWork) }
	w := &p.Workload

	define(p, &p.families, "family", "", "the `families` to compare: "+strings.Join(names, ", ")+" (default all)",
		func(text string) ([]string, error) { return families(text, names) })
	define(p, &p.locks, "locks", "", "the `names` of the locks to compare with each family's baseline (default all but the classic locks)", nonEmpty)
	p.flags.BoolVar(&p.classic, "classic", false, "also run the classic locks: Dekker, Peterson, the bakery and others")
	define(p, &w.Goroutines, "goroutines", "2,8,32", fmt.Sprintf("`counts` of goroutines to sweep, each up to %d; -rate takes 32 by default", maxGoroutines),
		func(text string) ([]int, error) { return counts(text, maxGoroutines, maxSweep) })
	define(p, &w.Procs, "procs", fmt.Sprint(min(runtime.GOMAXPROCS(0), maxProcs)), "the `number` of processors, as GOMAXPROCS", between(1, maxProcs))
	define(p, &w.Inside, "inside", "20ns", "the `time` spent in each section, up to 1s", work)
	define(p, &w.Outside, "outside", "100ns", "the `time` spent between sections, up to 1s", work)
	define(p, &w.Reads, "reads", "90%", "the `share` of sections that only read a reader-writer lock", share)
	define(p, &w.Permits, "permits", "1", fmt.Sprintf("the `size` of a semaphore, buffer or queue, up to %d", maxPermits), between(1, maxPermits))
	define(p, &w.Holder, "holder", "busy", "`what` the holder does for the time inside: busy, yield (busy, and then it yields), sometimes (it yields once in 8), sleep, call (busy, and then it calls another goroutine) or write (busy, and then it writes to a file)",
		func(text string) (workload.Holder, error) {
			name, err := choose(text, []string{
				string(workload.Busy), string(workload.Yields), string(workload.Sometimes), string(workload.Sleeps), string(workload.Calls), string(workload.Writes),
			})
			return workload.Holder(name), err
		})
	define(p, &w.Background, "background", "0", "the `number` of CPU-bound goroutines beside the workload", between(0, workload.MaxBackground))
	define(p, &w.Processes, "processes", "0", "the `number` of CPU-bound processes to start beside the workload", between(0, maxProcs))
	define(p, &w.Keys, "keys", "64", fmt.Sprintf("the `number` of keys, in the families that have them, up to %d", maxKeys), between(1, maxKeys))
	define(p, &w.Lines, "lines", "0", "the `number` of shared cache lines that each section touches", between(0, workload.MaxLines))
	p.flags.BoolVar(&w.Vary, "vary", false, "vary the times inside and outside by half, from one operation to the next")
	p.flags.BoolVar(&w.Relay, "relay", false, "have another goroutine release, when it is sent word over a channel")
	p.flags.BoolVar(&w.Threads, "threads", false, "lock each goroutine to a thread of its own")
	define(p, &w.Duration, "duration", "50ms", "the `time` of each run, from 1ms to 1m; a run of every family takes 15ms by default, and -survey 20ms",
		func(text string) (time.Duration, error) { return duration(text, time.Millisecond, maxDuration) })
	define(p, &w.Repeats, "repeats", "6", "the `number` of runs of each lock; an interval needs 4; -targets takes 11 by default, and -survey 3", between(1, study.MaxRepeats))
	define(p, &w.Budget, "budget", "10s", "the `time` for more runs where those cannot tell, in all, up to 1h",
		func(text string) (time.Duration, error) { return duration(text, 0, maxBudget) })
	define(p, &w.Rates, "rate", "", "measure latency at these `rates`: requests a second, such as 5k, or shares of the baseline's capacity, such as 30%", rates)
	for i, what := range []string{"the runs in Go's benchmark format, for benchstat,", "the results as JSON", "a report with charts", "the charts alone, as one picture,"} {
		define(p, &paths[i], Formats[i], "", "write "+what+" to `file`; - is standard output", fileName)
	}
	define(p, &p.From, "from", "", "measure nothing, and report the results that -json wrote to `file`", fileName)
	p.flags.BoolVar(&p.Targets, "targets", false, "measure the library's speed targets, and exit with status 1 on a miss")
	p.flags.BoolVar(&p.surveying, "survey", false, "compare the library with its peers on drawn workloads, and exit with status 1 on a miss")
	define(p, &p.survey.Seed, "seed", "1", "the `number` that -survey draws its workloads from", between(0, math.MaxInt32))
	define(p, &p.survey.Draws, "draws", "30", "the `number` of workloads that -survey draws for each lock", between(1, maxDraws))
	define(p, &p.survey.Conditions, "only", "", "the `conditions` to survey: harsh, or some of "+strings.Join(survey.Conditions, ", ")+" (default all)", conditions)
	p.flags.BoolVar(&p.Verbose, "v", false, "print every figure; with -survey, each draw as it is measured")
}

// Parse reads args, which choose among all the families. For -h it writes to help and returns flag.ErrHelp. Any other
// error is one line.
func Parse(args []string, all []workload.Family, own workload.Sections, help io.Writer) (Options, error) {
	p := &parser{all: all, flags: flag.NewFlagSet("bench", flag.ContinueOnError)}
	p.flags.SetOutput(io.Discard)
	paths := make([]string, len(Formats))
	p.defineAll(paths)
	p.useSections(own)

	switch err := p.flags.Parse(rejoin(args)); {
	case errors.Is(err, flag.ErrHelp):
		p.flags.SetOutput(help)
		p.flags.Usage()
		return Options{}, err
	case p.err != nil:
		return Options{}, p.err
	case err != nil:
		return Options{}, fmt.Errorf("%s; -h lists the flags", oneLine(err.Error()))
	case p.flags.NArg() > 0 && len(p.given) > 0:
		return Options{}, fmt.Errorf("-%s: %.40q is left over; put commas in a list", p.given[len(p.given)-1], p.flags.Arg(0))
	case p.flags.NArg() > 0:
		return Options{}, fmt.Errorf("%.40q is not a flag; -h lists them", p.flags.Arg(0))
	}
	p.Args, p.Outputs = args, map[string]string{}
	for i, path := range paths {
		if path != "" {
			p.Outputs[Formats[i]] = path
		}
	}
	if err := p.checkCombination(); err != nil {
		return Options{}, err
	}
	if err := p.selectLocks(); err != nil {
		return Options{}, err
	}
	p.fitDefaults()
	err := p.planSurvey()
	return p.Options, err
}
