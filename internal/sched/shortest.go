package sched

import (
	"cmp"
	"container/heap"
	"math/bits"
	"slices"
)

// The search stops at the first schedule that fails, which may wander. This file looks in the steps that
// have been made for a way to the same failure with fewer preemptions, and then with fewer steps.
//
// A state stands for a whole history, so a loop closes late in the graph of states. A reader sees it close as
// soon as the values and lines come back. So states that look alike are first taken for one. That may
// give a schedule that does not fail, and each is replayed before it is believed.

const (
	preemptionCost = 1 << 20 // in steps
	mostMapped     = 200_000 // edges; a larger graph is left as it is
	mostVisits     = 200_000 // stops, in all the searches of one chart
)

// look hashes what a trace shows of the state: the Vars, and where each thread stands.
func (x *execution) look() uint64 {
	hash := x.values
	for _, t := range x.threads {
		if hash = mix(hash, bit(t.started)+2*bit(t.finished)); t.site != nil && !t.finished {
			hash = mix(mix(hash, t.site.id), t.pending.args+uint64(len(t.buffer)))
		}
	}
	return hash
}

// A chart is the graph of states, with those of one class taken for one.
type chart struct {
	*exhaustion
	class  []int32           // by node: the first node of its class
	ways   map[int32][]int32 // by class: the edges that leave it, without repeats
	visits int
}

func (s *exhaustion) chart(name func(node) uint64) *chart {
	c := &chart{exhaustion: s, class: make([]int32, len(s.nodes))}
	first := map[uint64]int32{}
	for i, n := range s.nodes {
		if _, met := first[name(n)]; !met {
			first[name(n)] = int32(i)
		}
		c.class[i] = first[name(n)]
	}
	return c
}

// use makes the chart's ways those edges that are wanted.
func (c *chart) use(wanted func(edge) bool) {
	c.ways = map[int32][]int32{}
	for i, e := range c.edges {
		if e.to == none || !wanted(e) {
			continue
		}
		from := c.class[e.from]
		if !slices.ContainsFunc(c.ways[from], func(j int32) bool { return c.edges[j].choice == e.choice && c.class[c.edges[j].to] == c.class[e.to] }) {
			c.ways[from] = append(c.ways[from], int32(i))
		}
	}
}

// A position is all that the cost of going on depends on.
type position struct {
	class  int32
	holder int8
	debts  uint64 // the actors whom a loop still owes a step
}

// A stop is a position, and the cheapest way to it.
type stop struct {
	position
	cost int
	by   choice
	from *stop
}

func (s *stop) path() (path []choice) {
	for ; s.from != nil; s = s.from {
		path = append(path, s.by)
	}
	slices.Reverse(path)
	return path
}

type stops []*stop

func (h *stops) Len() int           { return len(*h) }
func (h *stops) Less(i, j int) bool { return (*h)[i].cost < (*h)[j].cost }
func (h *stops) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *stops) Push(s any)         { *h = append(*h, s.(*stop)) }
func (h *stops) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

func (p position) costOf(e edge) int {
	if p.holder != none && uint8(p.holder) != e.choice.thread && !e.external {
		return preemptionCost + 1
	}
	return 1
}

// walk is Dijkstra's algorithm. It yields each position that costs less than limit, the cheapest first.
func (c *chart) walk(start position, limit int, yield func(*stop) bool) {
	done := map[position]bool{}
	for open := (stops{{position: start}}); len(open) > 0 && c.visits < mostVisits; {
		s := heap.Pop(&open).(*stop)
		if done[s.position] {
			continue
		}
		done[s.position] = true
		if c.visits++; s.cost >= limit || !yield(s) {
			return
		}
		for _, i := range c.ways[s.class] {
			e := c.edges[i]
			next := position{c.class[e.to], e.holder, s.debts &^ e.choice.actor() & c.nodes[e.to].owed}
			if e.choice.action == doFlush {
				next.holder = s.holder
			}
			if !done[next] {
				heap.Push(&open, &stop{next, s.cost + s.costOf(e), e.choice, s})
			}
		}
	}
}

const noLimit = 1 << (bits.UintSize - 2)

// stemTo returns the cheapest schedule that ends with an edge.
func (c *chart) stemTo(last edge) (best *Schedule) {
	c.use(func(edge) bool { return true })
	least := noLimit
	c.walk(position{holder: none}, noLimit, func(s *stop) bool {
		if cost := s.cost + s.costOf(last); s.class == c.class[last.from] && cost < least {
			least, best = cost, c.schedule(append(s.path(), last.choice), nil)
		}
		return s.cost < least
	})
	return best
}

// lasso returns the cheapest schedule that ends in a weakly fair loop of the given edges.
func (c *chart) lasso(looping func(edge) bool) (best *Schedule) {
	var stems []*stop
	c.use(func(edge) bool { return true })
	c.walk(position{holder: none}, noLimit, func(s *stop) bool { stems = append(stems, s); return len(stems) < mostVisits/2 })
	c.use(looping)
	least := noLimit
	for _, stem := range stems {
		if len(c.ways[stem.class]) == 0 {
			continue
		}
		start := position{stem.class, stem.holder, c.nodes[c.edges[c.ways[stem.class][0]].from].owed}
		c.walk(start, least-stem.cost, func(s *stop) bool {
			closed := s.from != nil && s.class == start.class && s.debts == 0
			if closed {
				least, best = stem.cost+s.cost, c.schedule(stem.path(), s.path())
			}
			return !closed
		})
	}
	return best
}

// shortest returns found, or a cheaper schedule of those that find gives if it fails in the same way.
func (s *exhaustion) shortest(found *Schedule, find func(*chart) *Schedule) *Schedule {
	if len(s.edges) > mostMapped {
		return found
	}
	was, err := s.replay(found)
	if err != nil || was == nil {
		return found
	}
	for _, name := range []func(node) uint64{func(n node) uint64 { return n.look }, func(n node) uint64 { return n.key }} {
		other := find(s.chart(name))
		if other == nil {
			continue
		}
		now, err := s.replay(other)
		if err != nil || now == nil || now.Kind != was.Kind || len(found.loop) == 0 && now.Message != was.Message {
			continue
		}
		if cmp.Or(now.Preemptions-was.Preemptions, len(other.stem)+len(other.loop)-len(found.stem)-len(found.loop)) < 0 {
			found, was = other, now
		}
	}
	return found
}
