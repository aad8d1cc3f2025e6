package main

import (
	"context"
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
)

func alarmClock(p *explore.Program, m *monitor.Monitor) {
	wakeUp, now := m.NewCond(), 0
	sleeper := func(alarm int) func() {
		return func() {
			m.Do(func() {
				for now < alarm {
					lesson.Must(wakeUp.WaitPriority(context.Background(), alarm))
				}
				p.Printf("[%d at %d]", alarm, now)
				wakeUp.Signal() // the next may be due too
			})
		}
	}
	p.Go("clock", func() {
		for i, alarm := range []int{3, 1, 1} {
			p.Go(fmt.Sprint("sleeper", i+1), sleeper(alarm))
		}
		for range 3 {
			p.Quiesce()
			m.Do(func() { now++; wakeUp.Signal() })
		}
	})
}

var alarm = lesson.Variant{
	Name:  "alarm",
	Shows: "Hoare's alarm clock, by priority wait.",
	Why: `The rank of each wait is its alarm time, so a tick needs to wake only the first in the
		queue.`,
	Cases: []lesson.Case{
		under(monitor.Hoare, "alarms at 3, 1 and 1", alarmClock),
	},
}
