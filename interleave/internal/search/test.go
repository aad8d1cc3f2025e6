package search

import (
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/interleave/internal/patch/scheduler"
	"github.com/cerrojo-go/cerrojo/interleave/internal/process"
)

// A Binary is a package's tests, built.
type Binary struct {
	Path, Dir  string
	Run, Skip  string          // go test's patterns
	StuckAfter time.Duration   // the real time that one schedule may take
	Slots      []*process.Slot // one for each core
}

// A Test is a top-level test of a binary.
type Test struct {
	*Binary
	Name  string
	index int64
}

// Tests returns those that the patterns select. If init or TestMain does not get through, the outcome says why.
func (b *Binary) Tests(ctx context.Context, flags Token) ([]Test, process.Outcome, error) {
	o, err := b.Slots[0].Run(ctx, Test{Binary: b, index: scheduler.ListTests}.job(flags))
	var tests []Test
	for line := range strings.Lines(o.Log) {
		if fields := strings.Fields(line); len(fields) == 3 && fields[0] == "test" {
			index, _ := strconv.ParseInt(fields[1], 10, 64)
			tests = append(tests, Test{b, fields[2], index})
		}
	}
	return tests, o, err
}

func (t Test) job(token Token) process.Job {
	return process.Job{
		Binary: t.Path,
		Dir:    t.Dir,
		Arguments: []string{
			"-test.paniconexit0", "-test.run=" + t.Run, "-test.skip=" + t.Skip,
			"-test.short=" + strconv.FormatBool(token.Short), "-test.v=" + strconv.FormatBool(token.Verbose),
		},
		Plan: scheduler.Plan{
			Test: t.index, Seed: token.Seed, Count: token.Count, Clock: int64(token.Clock), HashUntil: token.Steps,
			Stall: int64(token.Stall), StuckAfter: int64(t.StuckAfter),
			Leaks: token.Leaks, Patient: token.Patient, Brief: token.Brief, Scripted: token.Scripted,
		},
		Script: token.Script,
	}
}

// shortHash is what a token keeps of a schedule's hash.
func shortHash(o process.Outcome) uint64 { return o.Hash % (1 << 28) }

func (t *Token) fits(o process.Outcome) bool {
	return t.Steps == 0 || o.Begun == t.Count && o.Steps >= t.Steps && shortHash(o) == t.Hash
}

// A log has room for the stacks of this many steps.
const tracedSteps = 100_000

// Replay runs a token's schedule with a trace of its last steps, and reports whether it took the steps that it once did.
func (t Test) Replay(ctx context.Context, token Token) (o process.Outcome, fits bool, err error) {
	steps := token.Steps
	if steps == 0 { // they vary, so count them afresh
		if o, err = t.Slots[0].Run(ctx, t.job(token)); err != nil {
			return o, false, err
		}
		steps = o.Steps
	}
	traced := func(token Token) (process.Outcome, error) {
		job := t.job(token)
		job.Plan.TraceFrom = 1 + steps - min(steps, tracedSteps)
		o, err := t.Slots[0].Run(ctx, job)
		if err != nil || o.Kind != process.Hung || steps <= tracedSteps {
			return o, err
		}
		job.Plan.TraceFrom, job.Plan.TraceTo = 1, tracedSteps // the last steps of a hang are only those of tickers
		return t.Slots[0].Run(ctx, job)
	}
	if o, err = traced(token); err != nil || token.Verbose || o.Kind == process.Failed || o.Kind.IsLimit() {
		return o, token.fits(o), err
	}
	// Without -v, what t.Log has buffered is lost when the process ends early. But a test may act otherwise with it.
	token.Verbose = true
	verbose, err := traced(token)
	if verbose.Kind == o.Kind && verbose.Hash == o.Hash {
		o = verbose
	}
	return o, token.fits(o), err
}
