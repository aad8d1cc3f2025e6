package main

import (
	"fmt"
	"strings"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// whoQueues lets the processes arrive in order, R for a reader and W for a writer. Those
// who get in stay. It lists who is inside, and who sleeps on each semaphore.
func whoQueues(title string, arrivals ...string) lesson.Case {
	return lesson.Explored(title, func(p *explore.Program) {
		l := newWritersFirst(p).(writersFirst)
		names := []string{"data", "writersLock", "door", "lobby", "readersLock"}
		semaphores := []*semaphore.Strong{l.data, l.writers.lock, l.door, l.lobby, l.readers.lock}
		p.Go("observer", func() {
			queues := map[string][]string{}
			for _, who := range arrivals {
				p.Go(who, map[byte]func(){'R': l.RLock, 'W': l.Lock}[who[0]])
				p.Quiesce()
				where := "inside"
				for i, s := range semaphores {
					if s.Waiting() > len(queues[names[i]]) {
						where = names[i]
					}
				}
				queues[where] = append(queues[where], who)
			}
			var table []string
			for _, name := range append([]string{"inside"}, names...) {
				if len(queues[name]) > 0 {
					table = append(table, fmt.Sprint(name, " ", queues[name]))
				}
			}
			lesson.Show(p, "%s", strings.Join(table, ", "))
		})
	})
}

var queues = lesson.Variant{
	Name:  "queues",
	Shows: "The writers-first solution: who queues on which semaphore?",
	Why: `Writers queue for the data, and the first of them shuts the door. One reader waits at the door
		and the rest in the lobby, so a writer never finds a long queue at the door. Stallings calls
		data wsem, door rsem and lobby z; in classic.WritersFirst they are w, r and mutex3.`,
	Cases: []lesson.Case{
		whoQueues("readers only", "R1", "R2", "R3"),
		whoQueues("writers only", "W1", "W2", "W3"),
		whoQueues("both, a reader first", "R1", "W1", "W2", "R2", "R3", "R4"),
		whoQueues("both, a writer first", "W1", "R1", "R2", "R3", "W2"),
	},
}
