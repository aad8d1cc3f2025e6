package sched

import (
	"math/rand/v2"
	"slices"
)

// changePoints is how often a schedule lowers a priority. Two is enough to find a fault
// that needs three orderings.
const changePoints = 2

// longestLap bounds the cycles that a random schedule looks for.
const longestLap = 256

// A trial is one schedule of probabilistic concurrency testing, or PCT (Burckhardt,
// Kothari, Musuvathi and Nagarakatte, 2010): run the actor of the highest priority, and
// lower that at a few random steps.
type trial struct {
	random   *rand.Rand
	priority map[uint64]float64
	lowest   float64
	changes  [changePoints]int

	path    []choice
	stages  []stage
	visited map[uint64]int // the step at which a state was met
	loop    int            // where a fair cycle starts in path, or none
}

type stage struct {
	owed     uint64
	progress uint32
}

func (e *engine) sample() (*Schedule, error) {
	e.result.Limit = Sampled
	length := 1 // the most steps that a schedule has had
	for retries := 0; e.result.Schedules < e.Random; {
		t := &trial{
			random:   rand.New(rand.NewPCG(e.Seed, uint64(e.result.Schedules))),
			priority: map[uint64]float64{}, visited: map[uint64]int{}, loop: none,
		}
		for i := range t.changes {
			t.changes[i] = t.random.IntN(length)
		}
		x := e.execute(false, t.pick)
		if x.end == learned {
			if retries++; retries > e.maxRestarts() {
				return nil, ErrNotDeterministic
			}
			continue
		}
		e.result.Schedules++
		e.noteOutcome(x)
		length, retries = max(length, x.steps), 0
		switch {
		case x.end == refused:
			return nil, x.err
		case x.end == failed:
			return e.schedule(e.shorten(t.path, x), nil), nil
		case t.loop != none && !e.SafetyOnly:
			return e.schedule(t.path[:t.loop], t.path[t.loop:]), nil
		case x.end == tooLong && !e.endless:
			e.cutShort(x)
			return nil, nil
		case e.result.Schedules < e.Random && !e.mayGoOn(0):
			return nil, nil
		}
	}
	return nil, nil
}

func (t *trial) pick(x *execution) (choice, bool) {
	if x.steps > 0 {
		t.stages[x.steps-1].progress = x.progress
		// One that spins must give way, or it would run for ever.
		if last := t.path[x.steps-1]; x.threads[last.thread].rested || slices.Contains(t.changes[:], x.steps) {
			t.lowest--
			t.priority[last.actor()] = t.lowest
		}
	}
	if x.engine.cyclic && t.closesFairCycle(x) {
		return choice{}, false
	}
	best := x.choices[0]
	for _, c := range x.choices {
		if t.priority[c.actor()] == 0 {
			t.priority[c.actor()] = 1 + t.random.Float64()
		}
		if t.priority[c.actor()] > t.priority[best.actor()] || c.actor() == best.actor() && t.random.IntN(2) == 0 {
			best = c
		}
	}
	t.path, t.stages = append(t.path, best), append(t.stages, stage{owed: x.owed})
	return best, true
}

func (t *trial) closesFairCycle(x *execution) bool {
	key := x.key()
	start, met := t.visited[key]
	if !met || x.steps-start > longestLap {
		t.visited[key] = x.steps
		return false
	}
	l := newLap()
	for i := start; i < x.steps; i++ {
		l.add(t.stages[i].owed, t.path[i], t.stages[i].progress)
	}
	if l.victims(x) != 0 {
		t.loop = start
	}
	return t.loop != none
}

// shorten looks for a schedule that fails as worst does, with fewer preemptions.
func (e *engine) shorten(path []choice, worst *execution) []choice {
	for i := 1; i < len(path); i++ {
		if path[i].actor() == path[i-1].actor() {
			continue
		}
		for _, wish := range rearranged(path, i) {
			if got, x := e.attempt(wish); x.end == failed && x.failure.Kind == worst.failure.Kind && x.preemptions < worst.preemptions {
				path, worst, i = got, x, 0
				break
			}
		}
	}
	return path
}

// rearranged returns ways to do without the switch before path[i]: join the run
// that ends there with the actor's next run, early or late, or leave the rest open.
func rearranged(path []choice, i int) [][]choice {
	same := func(j int) bool { return path[j].actor() == path[i-1].actor() }
	from, next := i-1, i
	for from > 0 && same(from-1) {
		from--
	}
	for next < len(path) && !same(next) {
		next++
	}
	end := next
	for end < len(path) && same(end) {
		end++
	}
	return [][]choice{
		path[:i],
		slices.Concat(path[:i], path[next:end], path[i:next], path[end:]),
		slices.Concat(path[:from], path[i:next], path[from:i], path[next:]),
	}
}

// attempt follows wish where it can, and then goes on without preemption.
func (e *engine) attempt(wish []choice) (path []choice, x *execution) {
	x = e.execute(false, func(x *execution) (choice, bool) {
		for len(wish) > 0 && !slices.Contains(x.choices, wish[0]) {
			wish = wish[1:]
		}
		c := x.choices[slices.IndexFunc(x.choices, func(c choice) bool { return !x.preempts(c) })]
		if len(wish) > 0 {
			c, wish = wish[0], wish[1:]
		}
		path = append(path, c)
		return c, true
	})
	return path, x
}
