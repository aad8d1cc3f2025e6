// Command bench answers "which lock should I use for my workload?". It runs this
// library's primitives beside those of sync, x/sync and xsync, and channels.
// docs/bench.md is its manual, and -h lists its flags.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/cerrojo-go/cerrojo/bench/internal/options"
	"github.com/cerrojo-go/cerrojo/bench/internal/report"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/targets"
)

// The exit statuses.
const (
	failed      = 1
	misused     = 2
	interrupted = 130
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) (status int) {
	status, err := execute(ctx, args, stdout, stderr)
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
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) (int, error) {
	o, err := options.Parse(args, stdout)
	if err != nil {
		return misused, err
	}
	if o.Targets {
		return checkTargets(ctx, o, stdout)
	}
	var results *study.Results
	if o.From != "" {
		if results, err = load(o.From); err != nil {
			return misused, fmt.Errorf("-from %q: %w", o.From, err)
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
	if failure := writeOutputs(results, o.Outputs, stdout, stderr); failure != nil {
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
		} else if d.Again == nil {
			ran(s.Ours)
		}
	})
	if r.Interrupted = err != nil; err == nil && r.Survey.Missed() > 0 {
		err = fmt.Errorf("%d missed", r.Survey.Missed())
	}
	return r, err
}

func checkTargets(ctx context.Context, o options.Options, stdout io.Writer) (int, error) {
	for _, lock := range o.Locks {
		if !slices.ContainsFunc(targets.Rows(), func(r targets.Row) bool { return r.Ours.Name == lock }) {
			return misused, fmt.Errorf("-locks: %s has no target", lock)
		}
	}
	wanted := func(lock string) bool { return o.Locks == nil || slices.Contains(o.Locks, lock) }
	missed, err := targets.Check(ctx, stdout, wanted, o.Workload.Repeats, o.Workload.Duration)
	if err == nil && missed > 0 {
		err = fmt.Errorf("%d missed", missed)
	}
	return failed, err
}

// progress draws a bar if stderr is a terminal. It draws between runs, never during one.
func progress(runs int, stderr io.Writer) (ran func(lock string), finish func()) {
	if f, ok := stderr.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) {
		return func(string) {}, func() {}
	}
	bar := progressbar.NewOptions(runs, progressbar.OptionSetWriter(stderr), progressbar.OptionSetWidth(25), progressbar.OptionSetPredictTime(true))
	return func(lock string) {
		bar.Describe(fmt.Sprintf("%-22s", lock))
		_ = bar.Add(1) // a bar that cannot be drawn is no reason to stop
	}, func() { _ = bar.Clear() }
}
