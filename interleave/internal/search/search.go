// Package search runs a test under seed after seed, and turns a failure into a token that replays it.
package search

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/cerrojo-go/cerrojo/interleave/internal/patch/scheduler"
	"github.com/cerrojo-go/cerrojo/interleave/internal/process"
)

// A Budget ends a search at whichever of its limits comes first.
type Budget struct {
	Time      time.Duration
	Schedules uint64
}

// A Result is what a search found. Outcome.Kind says whether the test passed, failed or met a limit.
type Result struct {
	Outcome   process.Outcome
	Schedules uint64
	Seed      uint64 // of the schedule that did not pass
	Token     *Token // of a failure that came again every time

	Replays, Recurred int  // how often a failure was run again, and how often it came
	Varies            bool // its replays did not all take the same steps
	Always            int  // how many schedules were tried, if it failed on them all
	PassesPlain       bool // and yet it passes under Go's own scheduler and clock

	Outside      scheduler.Outside
	Unrepeatable bool // it fails when a process runs it twice, so each schedule had its own
	Careful      bool // a failure did not come again, so the rest ran patiently and one at a time
}

type search struct {
	Test
	Result
	ctx      context.Context
	err      error // the first; after it nothing runs
	flags    Token // what all schedules have in common
	next     uint64
	left     Budget
	progress *atomic.Uint64
}

// Search runs schedules from flags.Seed on, until one fails or the budget is spent. It counts them in progress.
func (t Test) Search(ctx context.Context, flags Token, budget Budget, progress *atomic.Uint64) (Result, error) {
	flags.Test = nameSum(t.Name)
	s := &search{Test: t, ctx: ctx, flags: flags, next: flags.Seed, left: budget, progress: progress}
	var overrun *finding
	for first := true; s.err == nil && (first || s.left.Time > 0 && s.left.Schedules > 0); first = false {
		f := s.sweep()
		switch {
		case f == nil:
		case f.Kind == process.Skipped:
			s.Outcome = f.Outcome
			return s.Result, s.err
		case f.Kind.IsLimit():
			if overrun == nil {
				overrun = f
			}
		case s.pursue(*f):
			return s.Result, s.err
		default:
			s.retry(f)
		}
	}
	if overrun != nil {
		s.conclude(*overrun)
	}
	return s.Result, s.err
}

// retry takes back a schedule whose failure came from the way it was run.
func (s *search) retry(f *finding) {
	s.next = f.seed()
	s.Schedules--
	s.left.Schedules++
	s.left.Time = max(s.left.Time, 1)
}

// conclude gives the verdict on a test that met a limit. If other schedules end soon, this one may be a hang.
func (s *search) conclude(f finding) {
	if f.Kind == process.TooManySteps && !f.token.Brief {
		again := f.token
		again.Brief = true
		if o := s.run(again); o.Kind == process.Hung && s.canBeBrief() && s.pursue(finding{again, o}) {
			return
		}
	}
	s.Outcome, s.Seed = f.Outcome, f.seed()
}

// canBeBrief reports whether some schedule ends soon. A hang may have spent the budget before any other ran.
func (s *search) canBeBrief() bool {
	token := s.flags
	token.Count, token.Brief = 1, true
	for i := range trials {
		if s.flags.Brief {
			break
		}
		token.Seed = s.next + uint64(i)
		o := s.run(token)
		s.flags.Brief = o.Kind == process.Passed && o.Longest < scheduler.BriefTime
	}
	return s.flags.Brief
}

// run runs token's schedules in a fresh process, with nothing beside it.
func (s *search) run(token Token) process.Outcome { return s.runJob(s.job(token)) }

func (s *search) runJob(job process.Job) (o process.Outcome) {
	if s.err == nil {
		o, s.err = s.Slots[0].Run(s.ctx, job)
	}
	return o
}
