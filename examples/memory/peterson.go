package main

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/atomicx"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// fences says where Peterson's algorithm has one.
type fences struct{ afterFlag, afterTurn, beforeExit bool }

func fenceIf(wanted bool) {
	if wanted {
		atomicx.Fence()
	}
}

func peterson(f fences) lesson.Program {
	return func(p *explore.Program) {
		flag, turn := lesson.Array(p, "flag", 2, false), explore.NewVar(p, "turn", 0)
		count := explore.NewVar(p, "count", 0)
		for i := range 2 {
			p.Go(fmt.Sprint("P", i), func() {
				flag[i].Store(true)
				fenceIf(f.afterFlag)
				turn.Store(1 - i)
				fenceIf(f.afterTurn)
				for flag[1-i].Load() && turn.Load() != i {
				}
				count.Store(count.Load() + 1)
				fenceIf(f.beforeExit)
				flag[i].Store(false)
			})
		}
		p.Finally(func() { p.Assert(count.Load() == 2, "an update in the critical section was lost") })
	}
}

var petersonTSO = lesson.Variant{
	Name:  "peterson-tso",
	Shows: "Peterson with FIFO store buffers, as on x86.",
	Why: `Each reads the other's flag from memory while its own still sits in its buffer. A fence
		before the loads empties the buffer.`,
	Cases: []lesson.Case{
		lesson.Explored("no fence", peterson(fences{}), explore.TSO()),
		lesson.Explored("a fence before the loads", peterson(fences{afterTurn: true}), explore.TSO()),
	},
}

var petersonPSO = lesson.Variant{
	Name:  "peterson-pso",
	Shows: "Peterson when stores may also pass stores.",
	Why: `If the turn reaches memory before the flag, the algorithm has run in the wrong order. If the
		lowered flag passes the stores of the section, the next process enters before they are
		there.`,
	Cases: []lesson.Case{
		lesson.Explored("only the fence before the loads", peterson(fences{afterTurn: true}), explore.PSO()),
		lesson.Explored("all but the one between the flag and the turn", peterson(fences{afterTurn: true, beforeExit: true}), explore.PSO()),
		lesson.Explored("all but the one before the store of the exit", peterson(fences{afterFlag: true, afterTurn: true}), explore.PSO()),
		lesson.Explored("all three fences", peterson(fences{true, true, true}), explore.PSO()),
	},
}
