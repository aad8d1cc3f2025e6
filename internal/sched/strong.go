package sched

import "slices"

// A cycle is strongly fair if everyone who could go on somewhere in it does go on. A
// thread that spins is always able to step, so that alone would say no more than weak
// fairness. Here its steps count only if they change something, and it could go on wherever
// it would leave its loop if it ran alone.
//
// The search is that of Emerson and Lei (1987): take from each component the nodes at which
// somebody could go on who never does in it, and look at the components of the rest.

// A conduct is what the actors do inside one component.
type conduct struct {
	step, change uint64          // who has a step there, and who has one that changes something
	spins        map[uint32]bool // edge.spin of the other steps
}

func (c *conduct) add(e edge) {
	actor := e.choice.actor()
	c.step |= actor
	if e.spin == 0 {
		c.change |= actor
	} else {
		c.spins[e.spin] = true
	}
}

// conducts has an entry for each component with a cycle in it.
func (g *graph) conducts() map[int32]*conduct {
	all := map[int32]*conduct{}
	for _, i := range g.out {
		e := g.edges[i]
		if c := g.component[e.from]; c == g.component[e.to] {
			if all[c] == nil {
				all[c] = &conduct{spins: map[uint32]bool{}}
			}
			all[c].add(e)
		}
	}
	return all
}

// stronglyFairComponent narrows g until it has a component that is strongly fair as a
// whole, and returns the earliest node of such a one.
func (g *graph) stronglyFairComponent() int32 {
	whole, keep := g.subgraph(func(edge) bool { return true }), g.keep
	dropped := make([]bool, len(g.nodes))
	for {
		g.components()
		conducts, unfair := g.conducts(), map[int32]bool{}
		for n, c := range g.component {
			if conducts[c] == nil {
				dropped[n] = true
			} else if whole.wrongs(int32(n), conducts[c]) {
				dropped[n], unfair[c] = true, true
			}
		}
		entry := slices.IndexFunc(g.component, func(c int32) bool { return conducts[c] != nil && !unfair[c] })
		if entry != none || len(unfair) == 0 {
			return int32(entry)
		}
		*g = *g.subgraph(func(e edge) bool { return keep(e) && !dropped[e.from] && !dropped[e.to] })
	}
}

// wrongs reports whether somebody could go on at n who never does in its component.
func (g *graph) wrongs(n int32, c *conduct) bool {
	owed := g.nodes[n].owed
	if owed&^c.step != 0 {
		return true
	}
	for spinners := owed &^ c.change; spinners != 0; spinners &= spinners - 1 {
		if g.escapes(n, spinners&-spinners, c) {
			return true
		}
	}
	return false
}

// escapes reports whether an actor that runs alone from n leaves the loop that it spins in.
// Where a step has yet to be made it says yes, so that no unfair cycle is reported.
func (g *graph) escapes(n int32, actor uint64, c *conduct) bool {
	var way []edge
	for {
		out := g.leaving(n)
		i := slices.IndexFunc(out, func(i int32) bool { return g.edges[i].choice.actor() == actor })
		if i < 0 {
			return g.untried > 0
		}
		e := g.edges[out[i]]
		if e.to == none || e.spin == 0 {
			return true
		}
		way, n = append(way, e), e.to
		if start := slices.IndexFunc(way, func(e edge) bool { return e.from == n }); start >= 0 {
			return !slices.ContainsFunc(way[start:], func(e edge) bool { return c.spins[e.spin] })
		}
	}
}

// strongTour goes from entry to each thing that an actor does in its component, and back.
func (g *graph) strongTour(entry int32) (loop []choice) {
	all, done := g.conducts()[g.component[entry]], conduct{spins: map[uint32]bool{}}
	adds := func(e edge) bool {
		actor := e.choice.actor()
		return done.step&actor == 0 || e.spin == 0 && done.change&actor == 0
	}
	for at := entry; ; {
		paid := done.step == all.step && done.change == all.change
		if paid && at == entry {
			return loop
		}
		for _, e := range g.nearest(at, func(e edge) bool { return adds(e) || paid && e.to == entry }) {
			loop, at = append(loop, e.choice), e.to
			done.add(e)
		}
	}
}
