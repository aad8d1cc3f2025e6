package monitor_test

import (
	"context"
	"fmt"

	"github.com/cerrojo-go/cerrojo/monitor"
)

func ExampleRegion() {
	balance := monitor.NewRegion(0)
	for range 3 {
		go balance.Do(func(b *int) { *b += 50 })
	}
	err := balance.When(context.Background(),
		func(b *int) bool { return *b >= 120 },
		func(b *int) { *b -= 120; fmt.Println("left:", *b) })
	fmt.Println(err)
	// Output:
	// left: 30
	// <nil>
}

func ExampleMonitor() {
	var m monitor.Monitor
	jobs := 0
	go m.Do(func() { jobs++ })

	m.Enter()
	defer m.Exit()
	err := m.Await(context.Background(), func() bool { return jobs > 0 })
	fmt.Println(jobs, err)
	// Output: 1 <nil>
}

func ExampleCond() {
	m := monitor.New(monitor.Hoare)
	filled, slot := m.NewCond(), ""
	go m.Do(func() {
		slot = "hello"
		filled.Signal()
	})
	m.Do(func() {
		if slot == "" { // under Hoare, nobody comes between the signal and us
			filled.Wait()
		}
		fmt.Println(slot)
	})
	// Output: hello
}

func ExampleDiscipline() {
	for _, d := range []monitor.Discipline{monitor.Mesa, monitor.Hoare} {
		m, order := monitor.New(d), []string{}
		c := m.NewCond()
		m.Do(func() {
			go m.Do(func() {
				c.Signal()
				order = append(order, "signaller")
			})
			c.Wait()
			order = append(order, "signalled")
		})
		m.Do(func() { fmt.Println(order) })
	}
	// Output:
	// [signaller signalled]
	// [signalled signaller]
}
