package compare

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
	"github.com/cerrojo-go/cerrojo/bench/internal/options"
	"github.com/cerrojo-go/cerrojo/bench/internal/report"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/targets"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// The exit statuses.
const (
	failed      = 1
	misused     = 2
	interrupted = 130
)

func (c Config) run(ctx context.Context, args []string, stdout, stderr io.Writer) (status int) {
	status, err := c.execute(ctx, args, stdout, stderr)
	switch {
	case err == nil, errors.Is(err, flag.ErrHelp):
		return 0
	case errors.Is(err, context.Canceled):
		status, err = interrupted, errors.New("interrupted")
	}
	_, _ = fmt.Fprintln(stderr, "bench:", err) // there is nowhere else to say it
	return status
}

// execute returns the status that goes with its error.
func (c Config) execute(ctx context.Context, args []string, stdout, stderr io.Writer) (int, error) {
	families, err := workload.FamiliesWith(c.Locks)
	if err != nil {
		return misused, err
	}
	o, err := options.Parse(args, families, workload.Sections{Write: c.Write, Read: c.Read}, stdout)
	if err != nil {
		return misused, err
	}
	if o.Targets {
		return failed, targets.Check(ctx, stdout, o.Locks, o.Workload.Repeats, o.Workload.Duration)
	}
	var results *study.Results
	if o.From != "" {
		if results, err = load(o.From); err != nil {
			return misused, fmt.Errorf("-from %q: %w", o.From, err)
		}
		if len(results.Tables) == 0 && o.Outputs["benchfmt"] != "" {
			return misused, fmt.Errorf("-benchfmt: %q is a survey, which keeps no single runs", o.From)
		}
	}
	if err := checkOutputs(o.Outputs, o.From); err != nil {
		return misused, err
	}
	if o.Survey != nil {
		results, err = survey(ctx, o, stderr)
	} else if results == nil {
		ran, finish := progress(o.Runs(), stderr)
		results, err = o.Measure(ctx, ran)
		finish()
	}
	if failure := writeOutputs(results, o, stdout, stderr); failure != nil {
		return failed, failure
	}
	return failed, err
}

func survey(ctx context.Context, o options.Options, stderr io.Writer) (r *study.Results, err error) {
	ran, finish := progress(o.Survey.Size(), stderr)
	defer finish()
	r = o.Begin()
	r.Survey, err = o.Survey.Measure(ctx, func(s study.Series, d study.Draw) {
		if o.Verbose {
			_, _ = fmt.Fprintln(stderr, report.DrawLine(s, d)) // the report does not depend on it
		} else if d.Reruns == nil {
			ran(s.Ours)
		}
	})
	if err != nil {
		r.Stop(err)
		return r, err
	}
	err = machine.Complain(r.CPUShare())
	if err == nil && r.Survey.Missed() > 0 {
		err = fmt.Errorf("%d missed", r.Survey.Missed())
	}
	return r, err
}

// progress draws a bar if stderr is a terminal. It draws between runs, never during one.
func progress(runs int, stderr io.Writer) (ran func(lock string), finish func()) {
	if f, ok := stderr.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) {
		return func(string) {}, func() {}
	}
	bar := progressbar.NewOptions(runs, progressbar.OptionSetWriter(stderr), progressbar.OptionSetWidth(25), progressbar.OptionSetPredictTime(true))
	return func(lock string) {
		runs--
		if runs < 1 { // how many the trials and the budget add is not known beforehand
			bar.AddMax(1)
		}
		bar.Describe(fmt.Sprintf("%-22s", lock))
		_ = bar.Add(1) // a bar that cannot be drawn is no reason to stop
	}, func() { _ = bar.Clear() }
}
