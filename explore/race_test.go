//go:build explore && race

package explore_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mailbox"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// racePrograms touch n from two goroutines, with and without an order between those.
var racePrograms = map[string]func(p *explore.Program, n *int){
	"wrong: bare": func(p *explore.Program, n *int) { twice(p, func() { *n++ }) },
	"wrong: a step on each side": func(p *explore.Program, n *int) {
		twice(p, func() { p.Yield(); p.Printf("."); *n++; p.Printf("."); p.Yield() })
	},
	"wrong: a lock each": func(p *explore.Program, n *int) {
		twice(p, func() { var mu mutex.Mutex; mu.Lock(); *n++; mu.Unlock() })
	},
	"wrong: a key each": func(p *explore.Program, n *int) {
		var k mutex.Keyed[int]
		for key := range 3 { // two keys can share their edges by chance
			p.Go("P", func() { k.Lock(key); *n++; k.Unlock(key) })
		}
	},
	"wrong: after the unlock": func(p *explore.Program, n *int) {
		var mu mutex.Mutex
		twice(p, func() { mu.Lock(); mu.Unlock(); *n++ })
	},
	"wrong: under a read lock": func(p *explore.Program, n *int) {
		var l rwlock.PhaseFair
		twice(p, func() { l.RLock(); *n++; l.RUnlock() })
	},
	"wrong: on one schedule": func(p *explore.Program, n *int) {
		busy := explore.NewVar(p, "busy", false)
		twice(p, func() {
			if !busy.Load() {
				busy.Store(true)
				*n++
			}
		})
	},
	"right: Mutex": func(p *explore.Program, n *int) {
		var mu mutex.Mutex
		twice(p, func() { mu.Lock(); defer mu.Unlock(); defer func() { *n++ }(); p.Yield() })
		twice(p, func() {})
	},
	"right: Var": func(p *explore.Program, n *int) {
		taken := explore.NewVar(p, "taken", false)
		twice(p, func() {
			for taken.Swap(true) {
			}
			*n++
			taken.Store(false)
		})
	},
	"right: readers": func(p *explore.Program, n *int) {
		var l rwlock.Sharded
		twice(p, func() { l.RLock(); p.Printf("%d", *n); l.RUnlock() })
		p.Go("W", func() { l.Lock(); *n++; l.Unlock() })
	},
	"right: Box": func(p *explore.Program, n *int) {
		box := mailbox.New[int](0)
		p.Go("A", func() { *n++; _ = box.Send(context.Background(), 1) })
		p.Go("B", func() { _, _ = box.Receive(context.Background()); *n++ })
	},
	"right: barrier": func(p *explore.Program, n *int) {
		b := barrier.NewCyclic(2, nil)
		meet := func() { _, _ = b.Await(context.Background()) }
		p.Go("A", func() { *n++; meet(); meet(); *n++ })
		p.Go("B", func() { meet(); *n++; meet() })
	},
	"right: Region": func(p *explore.Program, n *int) {
		var r monitor.Region[bool]
		p.Go("A", func() { r.Do(func(set *bool) { *n++; *set = true }) })
		p.Go("B", func() { _ = r.When(context.Background(), func(set *bool) bool { return *set }, func(*bool) { *n++ }) })
	},
	"right: cancellation": func(p *explore.Program, n *int) {
		ctx, cancel := p.Context("ctx")
		p.Go("A", func() { *n++; cancel() })
		p.Go("B", func() { _ = semaphore.NewStrong(0).WaitContext(ctx); *n++ })
	},
	"right: Go and Quiesce": func(p *explore.Program, n *int) {
		p.Go("A", func() { *n++; p.Go("B", func() { *n++ }); p.Quiesce(); *n++ })
	},
}

// A report fails the test that causes it, so each program runs in a process of its own.
func TestRaceDetector(t *testing.T) {
	const variable = "EXPLORE_RACE_PROGRAM"
	if name := os.Getenv(variable); name != "" {
		fmt.Println(explore.Run(func(p *explore.Program) {
			n := 1
			racePrograms[name](p, &n)
			p.Finally(func() { n++ })
		}))
		return
	}
	for name := range racePrograms {
		t.Run(name, func(t *testing.T) {
			cmd := exec.Command(os.Args[0], "-test.run", "^TestRaceDetector$")
			cmd.Env = append(os.Environ(), variable+"="+name, "GORACE=atexit_sleep_ms=0")
			out, err := cmd.CombinedOutput()
			if strings.HasPrefix(name, "right") {
				require.NoError(t, err, "%s", out)
				require.Contains(t, string(out), "holds on all")
			} else {
				require.Regexp(t, `DATA RACE\n.*\n.*\n.*race_test.go`, string(out))
				require.Contains(t, string(out), "no proof")
			}
		})
	}
}
