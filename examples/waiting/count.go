package main

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/textbook"
	"github.com/cerrojo-go/cerrojo/explore"
)

// overtaking counts the entries of the others while process 0 waits. All must get in, one at a time.
func overtaking(l textbook.Lock, n, rounds int, options ...explore.Option) lesson.Case {
	times := cmp.Or(map[int]string{1: "once", 2: "twice"}[rounds], fmt.Sprint(rounds, " times"))
	title := fmt.Sprintf("%d processes, the others enter %s each", n, times)
	return lesson.Summed(title, func(p *explore.Program) {
		enter, exit := l(p, n)
		const notWaiting = -1
		overtaken, section := explore.NewVar(p, "overtaken", notWaiting), lesson.Section(p)
		p.Go("P0", func() {
			enter(0, func() { overtaken.Store(0) })
			p.Printf("%d", overtaken.Swap(notWaiting))
			section()
			exit(0)
		})
		for i := 1; i < n; i++ {
			p.Go(fmt.Sprint("P", i), func() {
				for range rounds {
					enter(i, func() {})
					overtaken.Update(func(v int) int { return v + min(v+1, 1) }) // unless notWaiting
					section()
					exit(i)
				}
			})
		}
	}, func(counts []string) string {
		most := 0
		for _, count := range counts {
			most = max(most, lesson.Value(strconv.Atoi(count)))
		}
		return fmt.Sprint("at most ", most)
	}, options...)
}

func longerRuns(l textbook.Lock) []lesson.Case {
	return []lesson.Case{overtaking(l, 2, 2), overtaking(l, 2, 3), overtaking(l, 2, 4)}
}
