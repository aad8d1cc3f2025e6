package problem

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// A Barrier makes the code with which process i of n waits for all the others.
type Barrier func(p *explore.Program, n int) (await func(i int))

// Properties returns what a barrier that can be used again must do.
func (b Barrier) Properties() []lesson.Property {
	proofs := []*lesson.Search{
		b.rounds(2, 1), b.rounds(1, 2), b.search("two use it twice, and P0 is slow to come back", 2, 2, true), b.search("three come one after another", 3, 1, true),
	}
	larger := []*lesson.Search{b.rounds(2, 2), b.rounds(3, 1), b.rounds(2, 4), b.rounds(3, 2), b.rounds(3, 4), b.rounds(4, 2)}
	return []lesson.Property{
		{Name: "nobody leaves before all have come", Broken: lesson.Safety, Proofs: proofs, Larger: larger},
		{Name: "all get through, round after round", Broken: lesson.Liveness, Proofs: proofs, Larger: larger},
	}
}

func (b Barrier) rounds(n, rounds int) *lesson.Search {
	return b.search(fmt.Sprintf("a barrier for %d is used %s", n, times(rounds)), n, rounds, false)
}

// search has n processes use the barrier. With inTurn, each starts when those before it have done all they can,
// and P0 is the last to come to each later round.
func (b Barrier) search(title string, n, rounds int, inTurn bool) *lesson.Search {
	return &lesson.Search{Title: title, Program: func(p *explore.Program) {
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
