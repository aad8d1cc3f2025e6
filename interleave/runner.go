package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/cerrojo-go/cerrojo/interleave/internal/gotool"
	"github.com/cerrojo-go/cerrojo/interleave/internal/process"
	"github.com/cerrojo-go/cerrojo/interleave/internal/report"
	"github.com/cerrojo-go/cerrojo/interleave/internal/search"
)

// A runner takes the packages and their tests in turn.
type runner struct {
	*config
	out       *console
	dir, temp string
	tool      *gotool.Tool
	slots     []*process.Slot
}

func (r *runner) all(ctx context.Context) error {
	packages, err := r.tool.List(ctx, r.patterns)
	if err != nil {
		return err
	}
	if r.tool.Fresh {
		r.out.note("the first run compiles Go's standard library, which may take a minute")
	}
	for _, p := range packages {
		if !p.HasTests() {
			continue
		}
		if err := r.testPackage(ctx, p); ctx.Err() != nil {
			return err
		} else if err != nil {
			r.out.trouble(fmt.Errorf("%s: %w", p.ImportPath, err))
		}
	}
	switch n := r.out.counts; {
	case r.out.status == statusTrouble && len(n) == 0:
	case len(n) == 0 && r.replay != nil:
		return errors.New("the token is for another test than those that -run matches in these packages")
	case len(n) == 0:
		r.out.note("no tests to run")
	case n[ok]+n[fail]+n[inconclusive] > 1:
		r.out.text("%d ok, %d failed, %d inconclusive\n", n[ok], n[fail], n[inconclusive])
	}
	return nil
}

func (r *runner) testPackage(ctx context.Context, p gotool.Package) error {
	binary := &search.Binary{
		Path: filepath.Join(r.temp, filepath.Base(p.Dir)+".test"), Dir: p.Dir,
		Run: r.run, Skip: r.skip, StuckAfter: r.stuckAfter(), Slots: r.slots,
	}
	done := r.out.busy("building "+p.ImportPath, nil)
	err := r.tool.Build(ctx, p, binary.Path)
	done()
	if err != nil {
		return fmt.Errorf("the build failed:\n%w", err)
	}
	defer func() { _ = os.Remove(binary.Path) }()

	done = r.out.busy("starting "+p.ImportPath, nil)
	tests, o, err := binary.Tests(ctx, r.flags)
	done()
	if err != nil {
		return err
	}
	if r.replay != nil {
		tests = slices.DeleteFunc(tests, func(t search.Test) bool { return !r.replay.IsFor(t.Name) })
	}
	broken := len(tests) == 0 && o.Kind != process.Passed
	if !r.json && (broken || len(tests) > 0) {
		r.out.text("# %s\n", p.ImportPath)
	}
	if broken {
		v := verdict{Package: p.ImportPath, Test: "TestMain", Result: fail, Reason: r.cause(o)}
		if o.Kind.IsLimit() {
			v.Result = inconclusive
		}
		r.out.verdict(v, r.style(p).Of(o))
	}
	one := r.search
	if r.replay != nil {
		one = r.replayToken
	}
	for _, test := range tests {
		if err := one(ctx, p, test); err != nil {
			return err
		}
	}
	return nil
}

func (r *runner) style(p gotool.Package) report.Style {
	return report.Style{Dir: p.Dir, ModuleCache: r.tool.ModuleCache, Whole: r.replay != nil}
}

func (r *runner) search(ctx context.Context, p gotool.Package, test search.Test) error {
	var schedules atomic.Uint64
	done := r.out.busy(test.Name, &schedules)
	found, err := test.Search(ctx, r.flags, r.budget, &schedules)
	done()
	if err != nil {
		return err
	}
	v := r.judge(found)
	v.Package, v.Test = p.ImportPath, test.Name
	var details string
	if v.Result != ok {
		details = r.style(p).Of(found.Outcome)
	} else if r.verbose {
		details = strings.TrimSuffix(r.style(p).Output(found.Outcome.Output), "\n")
	}
	if v.Replay != "" {
		target := p.Files
		if target == nil {
			target = []string{p.ImportPath}
			if strings.HasPrefix(p.Dir+"/", r.dir+"/") {
				target[0] = relative(r.dir, p.Dir)
			}
		}
		details += "\nTo replay it, with the whole trace:\n    " + r.replayCommand(self(r.dir), test.Name, v.Replay, target) + "\n"
	}
	r.out.verdict(v, details)
	return nil
}

func (r *runner) replayToken(ctx context.Context, p gotool.Package, test search.Test) error {
	done := r.out.busy(test.Name, nil)
	o, fits, err := test.Replay(ctx, *r.replay)
	done()
	if err != nil {
		return err
	}
	v := r.judge(search.Result{Outcome: o, Schedules: 1, Token: r.replay, Replays: 1, Recurred: 1, Outside: o.Outside})
	v.Package, v.Test = p.ImportPath, test.Name
	if !fits {
		v.Result, v.Replay = inconclusive, ""
		v.Reason = "the token no longer fits: the test takes other steps, so the code, the tags or the Go release has changed; search again without -replay"
		r.out.verdict(v, "")
		r.out.status = statusTrouble
		return nil
	}
	r.out.verdict(v, r.style(p).Of(o))
	return nil
}
