package exercise

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// The grader goes over all the situations several times, further each time. So a fault that is easy
// to find in one situation does not wait for the proof of another, and when time runs out every
// situation has had its share.

// limits are those of one exercise.
type limits struct {
	schedules int           // for a large situation
	time      time.Duration // 0 for none
}

// A pass is one visit to each situation that is still open.
type pass struct {
	schedules int
	random    bool
	proves    bool    // it is only for a proof, so it skips large situations and answers that have failed
	until     float64 // the part of the time by which it ends
}

const (
	firstLook   = 300 // schedules; most faults show within these
	proofFactor = 10  // a proof gets so many times the schedules of a large situation
	// The states, at about 300 bytes each, bound the memory.
	leastStates, mostStates = 600_000, 8_000_000
	// leastTime is what a search gets on the first pass, however late it is.
	leastTime = 200 * time.Millisecond
)

func (l limits) passes() []pass {
	return []pass{
		{schedules: min(firstLook, l.schedules), until: 1},
		{schedules: l.schedules, until: 0.6},
		{schedules: max(1, l.schedules/10), random: true, until: 0.75},
		{schedules: proofFactor * l.schedules, proves: true, until: 1},
	}
}

// A search is what is known of one situation.
type search struct {
	*Situation
	onlySafety bool

	found   explore.Result
	err     error
	budget  int  // the schedules that found was allowed
	random  int  // how many random schedules were run besides
	ended   bool // and all of those came to an end
	visited int  // the number of the last pass, from 1
	// safety is the same search, but it goes on past the deadlock or livelock at which this one stopped.
	safety *search
}

// open reports whether a pass could add anything.
func (s *search) open(p pass) bool {
	switch limit := s.found.Limit; {
	case s.budget == 0:
		return true
	case s.err != nil, s.found.Failure != nil, s.found.Complete(), p.proves && s.Large:
		return false
	case p.random:
		return true
	default:
		return p.schedules > s.budget && (s.found.Schedules >= s.budget || limit == explore.TimeLimit)
	}
}

func (s *search) deepen(p pass, bounds ...explore.Option) (timedOut bool) {
	options := append(slices.Clip(bounds), explore.MaxSchedules(p.schedules))
	if s.onlySafety {
		options = append(options, explore.SafetyOnly())
	}
	if p.random && s.budget > 0 {
		// An error says that the situation's own options rule out a random search.
		sample, err := s.run(nil, append(options, explore.Random(p.schedules, 1))...)
		if err == nil {
			s.random, s.found.Failure, s.ended = sample.Schedules, sample.Failure, sample.Limit != explore.StepLimit
		}
		return sample.Limit == explore.TimeLimit
	}
	found, err := s.run(nil, options...)
	timedOut = found.Limit == explore.TimeLimit
	if !timedOut || found.Failure != nil || found.Schedules > s.found.Schedules {
		s.found, s.err, s.budget = found, err, p.schedules
	}
	return timedOut
}

// A searcher searches the situations of one exercise.
type searcher struct {
	limits
	properties []Property
	searches   map[*Situation]*search
	progress   *progress
	timedOut   bool
}

// of returns the search that decides a property in a situation.
func (r *searcher) of(p *Property, situation *Situation) *search {
	s := r.searches[situation]
	if s == nil {
		s = &search{Situation: situation}
		r.searches[situation] = s
	}
	if f := s.found.Failure; f == nil || p.brokenBy(f) || !p.isSafety() {
		return s
	}
	if s.safety == nil {
		s.safety = &search{Situation: situation, onlySafety: true}
	}
	if s.safety.err != nil {
		return s
	}
	return s.safety
}

// waiting lists the searches that the numbered pass has yet to visit.
func (r *searcher) waiting(number int, this pass) (left []*search) {
	for i := range r.properties {
		p := &r.properties[i]
		if r.refutation(p) != nil {
			if this.proves && !p.Optional {
				return nil
			}
			continue
		}
		for _, situation := range p.Situations {
			s := r.of(p, situation)
			if s.err != nil && !s.Large && !p.Optional || errors.Is(s.err, sched.ErrPlainSpin) {
				return nil // the others would be refused too, and that can take seconds each
			}
			if s.visited < number && s.open(this) && !slices.Contains(left, s) {
				left = append(left, s)
			}
		}
	}
	return left
}

func (r *searcher) refutation(p *Property) *search {
	for _, situation := range p.Situations {
		if s := r.of(p, situation); s.found.Failure != nil && p.brokenBy(s.found.Failure) {
			return s
		}
	}
	return nil
}

// plainSpin returns the error of a search in which the answer has spun on a plain variable, or nil.
func (r *searcher) plainSpin() error {
	for _, s := range r.searches {
		if errors.Is(s.err, sched.ErrPlainSpin) {
			return s.err
		}
	}
	return nil
}

// run makes the passes, until they are done or ctx ends.
func (r *searcher) run(ctx context.Context, passes []pass) {
	start := time.Now()
	for i, p := range passes {
		for left := r.waiting(i+1, p); len(left) > 0 && ctx.Err() == nil; left = r.waiting(i+1, p) {
			s := left[0]
			s.visited = i + 1
			bounds := []explore.Option{explore.MaxStates(min(max(leastStates, 30*r.schedules), mostStates))}
			if r.time > 0 {
				rest := time.Duration(p.until*float64(r.time)) - time.Since(start)
				share := min(rest, 3*rest/time.Duration(len(left))) // most need far less than an equal share
				if s.budget == 0 {
					share = max(share, leastTime)
				}
				if share <= 0 {
					r.timedOut = true
					continue
				}
				bounds = append(bounds, explore.MaxTime(share))
			}
			r.progress.set(fmt.Sprintf("pass %d of %d, %d to go: %s", i+1, len(passes), len(left), s.Name))
			r.timedOut = s.deepen(p, bounds...) || r.timedOut
		}
	}
}
