package problem

import (
	"fmt"
	"slices"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise"
)

// A Barrier makes the code with which process i of n waits for all the others.
type Barrier func(p *explore.Program, n int) (await func(i int))

// Properties returns what a barrier that can be used again must do.
func (b Barrier) Properties() []exercise.Property {
	// These may never end for waiters that poll under a lock, so they say nothing of progress.
	staged := []*exercise.Situation{b.search("two use it twice, and P0 is slow to come back", 2, 2, true)}
	staged = append(staged, large(b.search("three come one after another", 3, 1, true))...)
	all := []*exercise.Situation{b.rounds(2, 1), b.rounds(1, 2)}
	all = append(all, b.rounds(2, 2), b.rounds(3, 1))
	all = append(all, large(b.rounds(2, 4), b.rounds(3, 2), b.rounds(3, 4), b.rounds(4, 2), b.rounds(5, 2))...)
	return []exercise.Property{
		{Name: "nobody leaves before all have come", BrokenBy: safety, Situations: slices.Concat(all, staged)},
		{Name: "all get through, round after round", BrokenBy: liveness, Situations: all},
	}
}

func (b Barrier) rounds(n, rounds int) *exercise.Situation {
	return b.search(fmt.Sprintf("a barrier for %d is used %s", n, times(rounds)), n, rounds, false)
}

// search has n processes use the barrier. With inTurn, each starts when those before it have done all they can,
// and P0 is the last to come to each later round.
func (b Barrier) search(title string, n, rounds int, inTurn bool) *exercise.Situation {
	return &exercise.Situation{Name: title, Program: func(p *explore.Program) {
		await := b(p, n)
		var came [][]*explore.Var[bool]
		for round := range rounds {
			came = append(came, lesson.Array(p, fmt.Sprint("came", round+1), n, false))
		}
		start := func() {
			for i := range n {
				if inTurn {
					p.Quiesce()
				}
				p.Go(process(i), func() {
					for round := range rounds {
						if inTurn && round > 0 && i == 0 {
							p.Quiesce()
						}
						came[round][i].Store(true)
						await(i)
						// Whoever came in turn came before the last.
						for j := range n {
							p.Assert(j == i || inTurn && round == 0 && j < n-1 || came[round][j].Load(), "%s left round %d before %s came", process(i), round+1, process(j))
						}
					}
				})
			}
		}
		if inTurn {
			p.Go("usher", start)
		} else {
			start()
		}
	}}
}
