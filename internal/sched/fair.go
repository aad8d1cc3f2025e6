package sched

import (
	"math/bits"
	"slices"
)

// A cycle is fair if everyone who could step all the way round does step. One
// that is fair and ends no round is a livelock. One that ends rounds, but none of
// some thread, starves that thread.

// fairCycle returns a schedule that ends in such a cycle, or nil.
func (s *exhaustion) fairCycle() *Schedule {
	if !s.cyclic || s.SafetyOnly {
		return nil
	}
	victims := []uint32{1<<32 - 1}
	for id := 1; s.endless && id < len(s.workers); id++ {
		victims = append(victims, 1<<id)
	}
	for _, set := range victims {
		g := s.without(set)
		if s.Strong {
			if entry := g.stronglyFairComponent(); entry != none {
				return s.schedule(s.pathTo(s.nodes[entry].first), g.strongTour(entry))
			}
		} else if entry := g.fairComponent(); entry != none {
			found := s.schedule(s.pathTo(s.nodes[entry].first), g.tour(entry))
			return s.shortest(found, func(c *chart) *Schedule { return c.lasso(g.loopsFairly) })
		}
	}
	return nil
}

// A graph is some of the edges, by the node that they leave.
type graph struct {
	*exhaustion
	keep      func(edge) bool
	start     []int32 // into out, for each node and one more
	out       []int32
	component []int32
	fair      []bool // by component, once fairComponent has run
}

// without keeps the steps in which some of the victims wait and none ends a round.
func (s *exhaustion) without(victims uint32) *graph {
	return s.subgraph(func(e edge) bool { return e.to != none && e.progress&victims == 0 && s.nodes[e.from].live&victims != 0 })
}

func (s *exhaustion) subgraph(keep func(edge) bool) *graph {
	g := &graph{exhaustion: s, keep: keep, start: make([]int32, len(s.nodes)+2)}
	for _, e := range s.edges {
		if keep(e) {
			g.start[e.from+2]++
		}
	}
	for i := 1; i < len(g.start); i++ {
		g.start[i] += g.start[i-1]
	}
	g.out = make([]int32, g.start[len(g.start)-1])
	for i, e := range s.edges {
		if keep(e) {
			g.out[g.start[e.from+1]] = int32(i)
			g.start[e.from+1]++
		}
	}
	return g
}

func (g *graph) leaving(n int32) []int32 { return g.out[g.start[n]:g.start[n+1]] }

// components is Tarjan's algorithm. It names each strongly connected component
// after one of its nodes.
func (g *graph) components() {
	g.component = slices.Repeat([]int32{none}, len(g.nodes))
	order := make([]int32, len(g.nodes))
	var open []int32
	var count int32
	var visit func(n int32) (low int32)
	visit = func(n int32) int32 {
		count++
		low, height := count, len(open)
		order[n], open = count, append(open, n)
		for _, e := range g.leaving(n) {
			if to := g.edges[e].to; order[to] == 0 {
				low = min(low, visit(to))
			} else if g.component[to] == none {
				low = min(low, order[to])
			}
		}
		if low == order[n] {
			for _, m := range open[height:] {
				g.component[m] = n
			}
			open = open[:height]
		}
		return low
	}
	for n := range g.nodes {
		if order[n] == 0 {
			visit(int32(n))
		}
	}
}

// fairComponent returns the earliest node that lies on a fair cycle.
func (g *graph) fairComponent() int32 {
	g.components()
	// For each component: who steps inside it, and who is somewhere not owed a step.
	stepped, excused := make([]uint64, len(g.nodes)), make([]uint64, len(g.nodes))
	for n, c := range g.component {
		excused[c] |= ^g.nodes[n].owed
		for _, e := range g.leaving(int32(n)) {
			if g.component[g.edges[e].to] == c {
				stepped[c] |= g.edges[e].choice.actor()
			}
		}
	}
	g.fair = make([]bool, len(g.nodes))
	for c := range g.fair {
		g.fair[c] = stepped[c] != 0 && bits.OnesCount64(stepped[c]|excused[c]) == 64
	}
	return int32(slices.IndexFunc(g.component, func(c int32) bool { return g.fair[c] }))
}

// loopsFairly reports whether an edge lies on a fair cycle.
func (g *graph) loopsFairly(e edge) bool {
	c := g.component[e.from]
	return g.keep(e) && g.fair[c] && g.component[e.to] == c
}

// tour goes from entry to each debt of fairness in turn, and back.
func (g *graph) tour(entry int32) (loop []choice) {
	at, debts := entry, g.nodes[entry].owed
	pays := func(e edge) uint64 { return debts & (e.choice.actor() | ^g.nodes[e.to].owed) }
	for debts != 0 || at != entry {
		for _, e := range g.nearest(at, func(e edge) bool { return pays(e) != 0 || debts == 0 && e.to == entry }) {
			loop, at = append(loop, e.choice), e.to
			debts &^= pays(e)
		}
	}
	return loop
}

// nearest returns a shortest way within from's component whose last edge is wanted.
func (g *graph) nearest(from int32, wanted func(edge) bool) []edge {
	by := map[int32]edge{from: {}}
	for queue := []int32{from}; ; queue = queue[1:] {
		for _, i := range g.leaving(queue[0]) {
			e := g.edges[i]
			if g.component[e.to] != g.component[from] {
				continue
			}
			if wanted(e) {
				way := []edge{e}
				for e.from != from {
					e = by[e.from]
					way = append(way, e)
				}
				slices.Reverse(way)
				return way
			}
			if _, reached := by[e.to]; !reached {
				by[e.to], queue = e, append(queue, e.to)
			}
		}
	}
}

// A lap is what has been seen on one stretch of one execution.
type lap struct {
	debts    uint64 // who was owed a step all along, and made none
	progress uint32
}

func newLap() lap { return lap{debts: 1<<64 - 1} }

func (l *lap) add(owed uint64, c choice, progress uint32) {
	l.debts &= owed &^ c.actor()
	l.progress |= progress
}

// victims returns who gets nowhere if the stretch repeats for ever, and that is fair.
func (l lap) victims(x *execution) uint32 {
	if l.debts != 0 {
		return 0
	}
	return x.live() &^ l.progress
}
