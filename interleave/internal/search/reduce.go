package search

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/cerrojo-go/cerrojo/interleave/internal/patch/scheduler"
)

const (
	reduceTime = 5 * time.Second
	// With more choices than this a token would fill the screen, so it holds just the seed.
	longestScript = 64
)

// simplest reduces f. Reduction may end in a local minimum, so it tries the next few failures of the kind too.
func (s *search) simplest(f finding) finding {
	const others, leastLook = 4, 256
	timer, release := context.WithTimeout(s.ctx, reduceTime)
	defer release()
	best := s.reduce(timer, f)
	if f.token.Count > 1 || s.Unrepeatable {
		return s.alone(best)
	}
	for range others {
		if best.Preemptions <= 1 || timer.Err() != nil {
			break
		}
		token := f.token
		token.Seed, token.Count = f.seed()+1, min(max(2*s.Schedules, leastLook), maxCount)
		job := s.job(token)
		job.Stop = timer.Done()
		o := s.runJob(job)
		if o.Kind != f.Kind {
			break
		}
		f.token.Seed, f.token.Clock = token.Seed+max(o.Begun, 1)-1, 0
		if o = s.run(f.token); o.Kind != f.Kind {
			continue
		}
		if small := s.reduce(timer, finding{f.token, o}); small.simplerThan(best) {
			best = small
		}
	}
	return best
}

// alone drops f's earlier schedules if it can. What they left behind may only have swayed the strategy, which a script replaces.
func (s *search) alone(f finding) finding {
	token := f.token
	token.Seed, token.Count = f.seed(), 1
	if token.Scripted && f.token.Count > 1 {
		if o := s.run(token); o.Kind == f.Kind {
			token.Script = o.Choices
			return finding{token, o}
		}
	}
	return f
}

func (f finding) simplerThan(other finding) bool {
	return cmp.Or(cmp.Compare(f.Preemptions, other.Preemptions), cmp.Compare(f.Taken, other.Taken)) < 0
}

// reduce returns the same kind of failure with as few departures from the calm schedule as it finds in time.
func (s *search) reduce(timer context.Context, f finding) finding {
	best := f
	try := func(script []scheduler.Choice) bool {
		token := f.token
		token.Scripted, token.Script = true, script
		o := s.run(token)
		token.Script = o.Choices // without those that no longer apply
		next := finding{token, o}
		if o.Kind != f.Kind || o.Begun != f.Begun || best.token.Scripted && !next.simplerThan(best) {
			return false
		}
		best = next
		return true
	}
	if !try(nil) && !try(f.Choices) {
		return f
	}
	// Most choices of a long schedule, such as a hang, come after the harm is done.
	for halved := true; halved && len(best.Choices) > longestScript && timer.Err() == nil; {
		halved = try(best.Choices[:len(best.Choices)/2])
	}
	// Delta debugging: leave out ever smaller runs of choices, until no single one can go.
	for size := (len(best.Choices) + 1) / 2; size > 0 && timer.Err() == nil; {
		before := len(best.Choices)
		// From the end, since leaving out a choice changes only what comes after it.
		for end := before; end > 0 && timer.Err() == nil; end = min(end-size, len(best.Choices)) {
			try(slices.Delete(slices.Clone(best.Choices), max(end-size, 0), end))
		}
		if size > 1 || len(best.Choices) == before {
			size /= 2
		}
	}
	// A switch that can wait a few steps, until its goroutine blocks, is no preemption.
	const mostDelay = 6
	for i := 0; i < len(best.Choices) && best.Preemptions > 1 && timer.Err() == nil; i++ {
		later := slices.Clone(best.Choices)
		for range mostDelay {
			later[i].At++
			if try(later) {
				break
			}
		}
	}
	if len(best.Choices) > longestScript {
		return f
	}
	return best
}
