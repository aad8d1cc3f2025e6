package search

import (
	"regexp"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/interleave/internal/process"
)

// trials yields 20 times, or as few as 3 for a test so slow that more would take seconds.
func trials(yield func(int) bool) {
	const most, fewest, enough = 20, 3, 3 * time.Second
	began := time.Now()
	for i := 0; i < fewest || i < most && time.Since(began) < enough; i++ {
		if !yield(i) {
			return
		}
	}
}

// pursue confirms and reduces a failure. It returns false if the search is to go on, in another way.
func (s *search) pursue(f finding) bool {
	found, ok := s.isolate(f)
	if ok && found.token.Count > 1 && !s.Unrepeatable && s.failsWhenRepeated(found) {
		s.Unrepeatable = true
		return false
	}
	if ok && found.Hasty && !found.token.Patient {
		// Perhaps the clock jumped while an answer from another process was on its way, or it hurried past a timeout.
		patient := found.token
		patient.Patient = true
		again := s.run(patient).Kind
		ok = again.IsFailure() || again == process.TooManySteps // as a test does that is busy until a timer fires
	}
	if !ok && !s.Careful {
		// Processes side by side may have wanted the same port or file.
		s.Careful, s.flags.Patient = true, true
		return false
	}
	s.Outcome, s.Seed = f.Outcome, f.seed()
	s.Outside |= f.Outside
	if !ok {
		s.Replays = 1
		return true
	}
	if !s.confirm(s.simplest(found)) {
		s.confirm(found)
	}
	if s.Recurred == s.Replays {
		s.sample(found)
	}
	return true
}

// isolate finds the fewest of f's schedules that fail in a fresh process.
func (s *search) isolate(f finding) (finding, bool) {
	try := func(seed, count uint64, clock int64) bool {
		token := f.token
		token.Seed, token.Count, token.Clock = seed, count, uint64(clock)
		o := s.run(token)
		if o.Kind.IsFailure() {
			token.Count = max(o.Begun, 1)
			f = finding{token, o}
		}
		return o.Kind.IsFailure()
	}
	if try(f.seed(), 1, 0) || try(f.seed(), 1, f.Clock) {
		return f, true
	}
	if f.token.Count == 1 || !try(f.token.Seed, f.token.Count, 0) {
		return f, false
	}
	// It needs what earlier schedules left behind. Or TestMain checks something after them all, and any half may be at fault.
	for smaller := !try(f.seed()-1, 2, 0); smaller && f.token.Count > 1; {
		half := f.token.Count / 2
		smaller = try(f.token.Seed+half, f.token.Count-half, 0) || try(f.token.Seed, half, 0)
	}
	return f, true
}

// failsWhenRepeated reports whether f's failure needs no special schedule, but only go test -count.
func (s *search) failsWhenRepeated(f finding) bool {
	job := s.job(f.token)
	job.Plan.Calm = true
	o := s.runJob(job)
	return o.Kind.IsFailure() && o.Begun > 1
}

// confirm replays f, and keeps its token if it fails every time.
func (s *search) confirm(f finding) bool {
	token := f.token
	token.Steps, token.Hash = f.Steps, shortHash(f.Outcome)
	steady := true
	s.Replays, s.Recurred = 0, 0
	for range trials {
		s.Replays++
		o := s.run(token)
		s.Outside |= o.Outside
		steady = steady && token.fits(o)
		if o.Kind == f.Kind {
			s.Recurred++
		}
	}
	s.Outcome = f.Outcome
	if s.err == nil {
		var traced process.Outcome
		traced, _, s.err = s.Replay(s.ctx, token)
		if traced.Kind == f.Kind {
			s.Outcome = traced
		}
	}
	s.Varies = !steady
	if s.Varies {
		token.Steps, token.Hash = 0, 0
	}
	if s.Recurred == s.Replays {
		s.Token = &token
	}
	return s.Token != nil
}

// sample finds out whether the schedule matters at all.
func (s *search) sample(f finding) {
	if s.Schedules > 1 && !s.Unrepeatable && !s.Careful {
		return
	}
	token := s.flags
	token.Count = 1
	tried := 1
	for i := range trials {
		token.Seed, token.Scripted = f.seed()+1+uint64(i), i == 0 // the calm one first
		if !s.run(token).Kind.IsFailure() {
			return
		}
		tried++
	}
	s.Always = tried
	if f.Kind != process.Failed && f.Kind != process.Panicked { // no clock explains a race, a leak or a deadlock
		return
	}
	plain := s.job(token)
	plain.Plain, plain.Plan.StuckAfter = true, int64(time.Second)
	if !strings.Contains(s.Run, "/") {
		plain.Arguments = append(plain.Arguments, "-test.run=^"+regexp.QuoteMeta(s.Name)+"$")
	}
	s.PassesPlain = s.runJob(plain).Kind == process.Passed
}
