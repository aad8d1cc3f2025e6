//go:build deadlock

package lockgraph

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSortingHidesNoCycle(t *testing.T) {
	graph.Lock()
	defer graph.Unlock()
	random, cycles := rand.New(rand.NewPCG(1, 2)), 0
	for range 300 {
		locks := make([]lock, 30)
		for range 100 {
			i, j := random.IntN(len(locks)), random.IntN(len(locks))
			if i > j && random.IntN(12) > 0 { // most arcs keep one order
				i, j = j, i
			}
			from, a := &locks[i], arc{&locks[j], random.IntN(2) == 0, Mode(random.IntN(3))}
			if i == j {
				from.dropArcs()
			} else if from.after[a] == nil {
				cycle := from.addArc(a, new(order))
				require.Equal(t, wayBack(a, from) != nil, cycle != nil)
				cycles += min(1, len(cycle))
			}
		}
		for i := range locks {
			locks[i].dropArcs()
		}
	}
	require.Greater(t, cycles, 300)
}

func TestArcsThatKeepOneOrderNeedNoSearch(t *testing.T) {
	graph.Lock()
	defer graph.Unlock()
	random, locks := rand.New(rand.NewPCG(1, 2)), make([]lock, 2000)
	for range 20 {
		chain := random.Perm(len(locks))[:500]
		slices.Sort(chain)
		for i := range chain[1:] {
			from, to := &locks[chain[i]], &locks[chain[i+1]]
			from.addArc(arc{to: to}, new(order))
			require.True(t, from.precedes(to))
			require.False(t, to.leadsBack || from.followsBack)
		}
	}
	for l := &sorted; l.next != &sorted; l = l.next {
		require.True(t, l.precedes(l.next))
	}
	for i := range locks {
		for a := range locks[i].after {
			require.True(t, locks[i].precedes(a.to))
		}
		locks[i].dropArcs()
	}
}
