package sched

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
)

// A real run sorts some things by a hash with a random seed, or by their addresses. Any order can
// come out, but it is the same for the whole run. So the search asks about a pair when it is first
// compared, unless earlier answers imply the answer, and tries both.

// mostQuestions bounds the orders of one execution. It is enough for every order of five things.
const mostQuestions = 10

// A pair is two ranks, of which the first has been put before the second.
type pair struct{ first, second uintptr }

// Rank numbers things from 1, in the order in which they are first asked about.
func (t *Thread) Rank(thing any) uintptr {
	return 1 + uintptr(t.number(func() int {
		rank := slices.Index(t.x.ranked, thing)
		if rank < 0 {
			rank, t.x.ranked = len(t.x.ranked), append(t.x.ranked, thing)
			t.x.rankedBy = append(t.x.rankedBy, t.path)
		}
		t.observe(uint64(rank))
		return rank
	}))
}

// A Key is a thing to rank: a key of some table.
type Key struct{ Table, Key any }

// Order compares two ranks in the order of this execution. 0 comes before every rank.
func (t *Thread) Order(a, b uintptr) int {
	if a == b || a == 0 || b == 0 || t.Version2() {
		return cmp.Compare(a, b)
	}
	if t.x.over.Load() {
		t.unwind()
	}
	return t.number(func() int {
		x := t.x
		if !x.precedes(a, b) && !x.precedes(b, a) {
			t.decide(pair{min(a, b), max(a, b)})
		}
		result := 1 - 2*int(bit(x.precedes(a, b)))
		t.observe(uint64(result))
		return result
	})
}

func (x *execution) precedes(a, b uintptr) bool {
	reached := []uintptr{a}
	for i := 0; i < len(reached); i++ {
		for _, p := range x.pairs {
			if p.first == reached[i] && !slices.Contains(reached, p.second) {
				reached = append(reached, p.second)
			}
		}
	}
	return slices.Contains(reached, b)
}

// decide lets the search keep or reverse a pair, in the middle of a step.
func (t *Thread) decide(p pair) {
	x := t.x
	if t.probe != nil {
		t.endProbe(false)
	}
	identity := func(rank uintptr) uint64 { return mix(x.rankedBy[rank-1], uint64(rank)) }
	if len(x.pairs) < mostQuestions {
		t.observe(mix(identity(p.first), identity(p.second)))
		t.asks = true
		t.pause()
		if t.reversed {
			p = pair{p.second, p.first}
		}
		t.logOrder(p)
	} else if x.engine.fixed == "" {
		x.engine.fixed = fmt.Sprintf("a real run may put the keys or locks%s in any order, and only those of the first %d pairs were tried",
			t.here().suffix(), mostQuestions)
	}
	x.pairs = append(x.pairs, p)
	x.memory += mix(identity(p.first), identity(p.second))
}

func (t *Thread) logOrder(p pair) {
	if x := t.x; x.tracing {
		text := fmt.Sprintf("%s sorts before %s", x.describe(p.first), x.describe(p.second))
		x.events = append(x.events, event{thread: t.id, site: t.here(), text: text})
	}
}

func (x *execution) describe(rank uintptr) string {
	thing := x.ranked[rank-1]
	if k, ok := thing.(Key); ok {
		return fmt.Sprintf("key %v", show(k.Key))
	}
	for _, r := range x.roots {
		if r.value.UnsafePointer() == reflect.ValueOf(thing).UnsafePointer() {
			return r.name
		}
	}
	return fmt.Sprint("lock ", rank)
}
