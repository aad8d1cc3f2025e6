package problem

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise"
)

// A Semaphore makes the two operations of a counting semaphore that waits by spinning.
type Semaphore func(p *explore.Program, initial int) (wait, signal func())

// Properties returns that it gives out no more permits than it has, and no fewer.
func (s Semaphore) Properties() []exercise.Property {
	// Each of these has a wait too many, so it ends with somebody spinning.
	short := explore.SafetyOnly()
	tooFew := append([]*exercise.Situation{
		s.calls(short, 0, "w"), s.calls(short, 3, "wwww"), s.calls(short, 0, "sswww"), s.calls(short, 1, "wswsww"),
		s.calls(short, 1, "w", "w"), s.calls(short, 2, "ww", "w"), s.calls(short, 0, "s", "ww"), s.calls(short, 1, "s", "www"), s.calls(short, 0, "s", "w", "w"),
	}, large(s.calls(short, 0, "sw", "sw", "w"), s.calls(short, 1, "wsw", "wsw"), s.calls(short, 2, "w", "w", "w"), s.calls(short, 0, "ss", "w", "w", "w"))...)
	strong := explore.StrongFairness()
	enough := append([]*exercise.Situation{
		s.calls(strong, 3, "www"), s.calls(strong, 0, "ssswww"), s.calls(strong, 1, "swwsw"), s.calls(strong, 0, "s", "w"), s.calls(strong, 0, "ss", "ww"),
		s.calls(strong, 2, "w", "w"), s.calls(strong, 1, "s", "ww"), s.calls(strong, 0, "sw", "sw"), s.calls(strong, 1, "ws", "ws"),
	}, large(
		s.calls(strong, 0, "s", "ws", "ws"), s.calls(strong, 0, "ss", "w", "w"), s.calls(strong, 0, "s", "s", "ww"),
		s.calls(strong, 1, "wsws", "wsws"), s.calls(strong, 2, "ws", "ws", "ws"),
	)...)
	return []exercise.Property{
		{Name: "no wait ends without a permit", BrokenBy: safety, Situations: tooFew},
		{Name: "no permit is lost, and nobody is stuck", BrokenBy: liveness, Situations: enough},
	}
}

// calls has a process for each script, in which w is a wait and s is a signal.
func (s Semaphore) calls(option explore.Option, initial int, scripts ...string) *exercise.Situation {
	name := fmt.Sprint("it starts at ", initial)
	for i, script := range scripts {
		name += fmt.Sprintf(", %s calls", process(i))
		for _, call := range script {
			name += map[rune]string{'w': " wait", 's': " signal"}[call]
		}
	}
	return &exercise.Situation{Name: name, Options: []explore.Option{option}, Program: func(p *explore.Program) {
		wait, signal := s(p, initial)
		permits := explore.NewVar(p, "permits", initial)
		for i, script := range scripts {
			p.Go(process(i), func() {
				for _, call := range script {
					if call == 's' {
						permits.Update(lesson.Plus(1))
						signal()
					} else {
						wait()
						p.Assert(permits.Update(lesson.Plus(-1)) >= 0, "more waits have ended than there were permits")
					}
				}
			})
		}
	}}
}
