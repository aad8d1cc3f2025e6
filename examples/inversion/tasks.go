package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

func high(l *lock) *task {
	return &task{name: "high", priority: 4, start: 2, body: func(t *task) { t.work(1); t.lock(l); t.work(1); t.unlock(l) }}
}

// medium takes no lock at all.
func medium() *task {
	return &task{name: "medium", priority: 3, start: 3, body: func(t *task) { t.work(10) }}
}

func low(l *lock) *task {
	return &task{name: "low", priority: 1, body: func(t *task) { t.lock(l); t.work(5); t.unlock(l); t.work(1) }}
}

func threeTasks(p protocol) []*task {
	l := &lock{protocol: p}
	return []*task{high(l), medium(), low(l)}
}

// In a chain, high waits for link, who waits for low.
func chainOfHolders(p protocol) []*task {
	outer, inner := &lock{protocol: p}, &lock{protocol: p}
	link := &task{name: "link", priority: 2, start: 1, body: func(t *task) {
		t.lock(outer)
		t.lock(inner)
		t.work(1)
		t.unlock(inner)
		t.unlock(outer)
	}}
	return []*task{high(outer), medium(), link, low(inner)}
}

// timeline needs high first, medium second and low last.
func timeline(title string, makeTasks func(protocol) []*task, p protocol) lesson.Case {
	return lesson.Real(title, func() (lesson.Report, error) {
		tasks := makeTasks(p)
		simulate(tasks)
		var chart strings.Builder
		for _, t := range tasks {
			fmt.Fprintf(&chart, "%-7s|%s\n", t.name, t.timeline)
		}
		high, medium, low := tasks[0], tasks[1], tasks[len(tasks)-1]
		result := fmt.Sprintf("high waits %d ticks, %d of them for medium",
			count(high.timeline, blocked), count(medium.timeline[:high.finished], running))
		if high.finished == 0 {
			result = fmt.Sprintf("high never finishes, and low runs for %d ticks after it starts", count(low.timeline[high.start:], critical))
		} else if i := slices.IndexFunc(tasks, func(t *task) bool { return t.finished == 0 }); i >= 0 {
			result = tasks[i].name + " never finishes"
		}
		return lesson.Report{Result: result, Evidence: chart.String() + legend}, nil
	})
}

func count(timeline []byte, mark byte) int { return strings.Count(string(timeline), string(mark)) }

var inversion = lesson.Variant{
	Name:  "inversion",
	Shows: "Low holds a lock that high needs, and medium needs none.",
	Why: `While high sleeps, medium outranks the holder, so high waits for a task that it outranks and
		shares nothing with. With inheritance, low runs at the priority of high until it unlocks.`,
	Cases: []lesson.Case{
		timeline("a plain lock", threeTasks, sleep),
		timeline("a lock that inherits priority", threeTasks, inherit),
	},
}

var chain = lesson.Variant{
	Name:  "chain",
	Shows: "High waits for a holder who waits for low.",
	Why: `Raising only the first holder would not help, since it is blocked too. The priority has to
		pass down the whole chain.`,
	Cases: []lesson.Case{
		timeline("plain locks", chainOfHolders, sleep),
		timeline("locks that inherit priority", chainOfHolders, inherit),
	},
}

var busyWaiting = lesson.Variant{
	Name:  "spin",
	Shows: "High spins instead of sleeping.",
	Why:   `High is always ready, so low never gets the processor to unlock.`,
	Cases: []lesson.Case{
		timeline("a spinlock", threeTasks, spin),
	},
}
