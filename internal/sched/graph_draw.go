package sched

import (
	"math/bits"
	"slices"
)

const (
	mostWork  = 1_500_000 // the steps spent on one Graph, which deep states can use up before MaxStates
	longestGo = 10_000    // the steps in one move
)

// A drawing makes a Graph. Unlike a search it goes breadth first, and on past failures.
type drawing struct {
	*engine
	Graph
	sources
	byKey  map[uint64]int
	routes []route // by state
	work   int
}

// A route is the way by which a state was found.
type route struct {
	from    int
	choices []choice
}

// draw hands OnGraph the Graph, with the schedule that has failed or been replayed.
func (e *engine) draw() error {
	printed, failure := e.Replay, e.result.Failure
	if failure != nil {
		printed, _ = ParseSchedule(failure.Schedule) // the engine wrote it
	}
	var script []choice
	if printed != nil {
		if _, err := e.replay(printed); err != nil {
			return err
		}
		script = e.taken
	}
	d := &drawing{engine: e, byKey: map[uint64]int{}}
	moves, err := d.follow(script)
	if err == nil {
		err = d.spread()
	}
	if err != nil {
		return err
	}
	if d.Whole && !e.wary && e.Replay == nil && e.presumedWrongly() {
		e.wary = true
		clear(e.judgements)
		return e.draw()
	}
	if printed != nil {
		d.Printed = &Printed{Schedule: printed.String(), Moves: moves}
		if failure != nil {
			d.Printed.End = &End{Kind: failure.Kind, Message: failure.Message}
		}
	}
	if d.Whole {
		d.markRaces()
	}
	g := &d.Graph
	g.Prefix, g.Unpreempted, g.Loops = e.schedule(nil, nil).String(), e.Preemptions == 0, !e.SafetyOnly && !e.Strong
	d.finish(g)
	e.OnGraph(g)
	return nil
}

// run calls f with a new execution, and again as long as those are spent on probes.
func (d *drawing) run(f func(*execution)) error {
	for range d.maxRestarts() {
		x := &execution{engine: d.engine, tracing: true}
		x.spawn("main", x.main)
		x.survey()
		f(x)
		x.unwind(nil)
		if d.work += x.steps; x.err == ErrNotDeterministic { //nolint:errorlint // step sets it bare
			break
		}
		if x.end != learned {
			return nil
		}
	}
	return ErrNotDeterministic
}

func (d *drawing) step(x *execution, c choice) {
	if x.end != running {
		return
	}
	if !slices.Contains(x.choices, c) {
		x.end, x.err = refused, ErrNotDeterministic
		return
	}
	if x.take(c); x.end == running {
		x.survey()
	}
}

// goesOn reports whether the next choice belongs to the same move as the last.
func goesOn(x *execution) bool {
	return x.end == running && (x.choices[0].looks() || x.choices[0].orders() || len(x.choices) == 1 && x.choices[0].thread == 0)
}

// follow adds the first state, and those along a script. It returns the moves.
func (d *drawing) follow(script []choice) (moves []int, err error) {
	err = d.run(func(x *execution) {
		moves = nil
		for goesOn(x) && x.steps < longestGo {
			c := x.choices[0]
			if x.steps < len(script) {
				c = script[x.steps]
			}
			d.step(x, c)
		}
		if x.end == learned {
			return
		}
		d.Setup = d.spell(x.taken)
		for at := d.arrive(x, route{none, x.taken}); x.steps < len(script) && x.end == running; {
			i := d.move(x, at, script[x.steps:])
			if i == none {
				return
			}
			moves, at = append(moves, i), d.States[at].Moves[i].To
		}
	})
	return moves, err
}

// spread makes the moves that are left, those nearest to the first state first.
func (d *drawing) spread() error {
	queued := map[int]bool{0: true}
	for todo := []int{0}; len(todo) > 0; todo = todo[1:] {
		at := todo[0]
		for i := 0; i < len(d.States[at].Moves); i++ { //nolint:intrange // a move can bring others to light
			if m := d.States[at].Moves[i]; m.To == none {
				if len(d.States) >= MaxStates || d.work >= mostWork {
					return nil
				}
				err := d.run(func(x *execution) {
					d.goTo(x, at)
					d.move(x, at, m.script)
				})
				if err != nil {
					return err
				}
			}
			to := d.States[at].Moves[i].To
			if to == none {
				return ErrNotDeterministic
			}
			if !queued[to] {
				queued[to], todo = true, append(todo, to)
			}
		}
	}
	d.Whole = true
	return nil
}

func (d *drawing) goTo(x *execution, state int) {
	if state != none {
		d.goTo(x, d.routes[state].from)
		for _, c := range d.routes[state].choices {
			d.step(x, c)
		}
	}
}

// move makes the move with which script begins, and returns its index, or none if x was spent.
func (d *drawing) move(x *execution, from int, script []choice) int {
	if x.end != running {
		return none
	}
	start, events, first := x.steps, len(x.events), script[0]
	m := Move{script: script[:1], holder: none, free: x.external(first)}
	var others [][]choice
	fresh := !x.threads[first.thread].started
	d.step(x, first)
	if fresh {
		d.noteStart(x.threads[first.thread])
	}
	progress := x.progress
	for n := 1; goesOn(x) && n < longestGo; n++ {
		for _, other := range x.choices[1:] {
			others = append(others, append(slices.Clone(x.taken[start:]), other))
		}
		c := x.choices[0]
		if n < len(script) && script[n] != c {
			c, m.script = script[n], script[:n+1]
		}
		d.step(x, c)
		progress |= x.progress
	}
	if x.end == learned || x.steps == start {
		return none
	}
	if h := x.holder(); h != nil {
		m.holder = h.id
	}
	m.Steps, m.Deeds, m.Rounds = d.spell(x.taken[start:]), d.deeds(x, events), members(uint64(progress))
	m.To = d.arrive(x, route{from, slices.Clone(x.taken[start:])})
	s := &d.States[from]
	i := s.offer(m.script)
	m.Process, m.Actor = s.Moves[i].Process, s.Moves[i].Actor
	s.Moves[i] = m
	for _, other := range others {
		s.offer(other)
	}
	return i
}

// offer returns the index of the move that has a script, which it adds if need be.
func (s *State) offer(script []choice) int {
	i := slices.IndexFunc(s.Moves, func(m Move) bool { return slices.Equal(m.script, script) })
	if i < 0 {
		i = len(s.Moves)
		s.Moves = append(s.Moves, Move{Process: int(script[0].thread), Actor: bits.TrailingZeros64(script[0].actor()), To: none, script: script})
	}
	return i
}

// arrive returns the state that x is in. States that look different are kept apart, even if the search merges them.
func (d *drawing) arrive(x *execution, by route) int {
	s := d.view(x)
	key := mix(x.key(), s.hash())
	id, seen := d.byKey[key]
	if !seen {
		id = len(d.States)
		d.byKey[key], d.States, d.routes = id, append(d.States, s), append(d.routes, by)
	}
	return id
}

// spell returns the steps of a schedule that the choices make up.
func (d *drawing) spell(choices []choice) (steps []string) {
	for _, c := range d.steps(choices) {
		steps = append(steps, c.String())
	}
	return steps
}

func members(set uint64) (list []int) {
	for ; set != 0; set &= set - 1 {
		list = append(list, bits.TrailingZeros64(set))
	}
	return list
}
