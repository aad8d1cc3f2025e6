package main

import (
	"context"
	"fmt"
	"sync"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/mutex"
)

func detectAndCancel() (lesson.Report, error) {
	var disk, tape mutex.Mutex
	deadlock.SetName(&disk, "disk")
	deadlock.SetName(&tape, "tape")

	victim, abort := context.WithCancel(context.Background())
	defer abort()
	var report deadlock.Report
	deadlock.SetHandler(func(r deadlock.Report) { report = r; abort() })
	defer deadlock.SetHandler(nil)

	bothHoldOne := barrier.NewLatch(2)
	job := func(ctx context.Context, first, second *mutex.Mutex) string {
		first.Lock()
		defer first.Unlock()
		bothHoldOne.CountDown()
		lesson.Must(bothHoldOne.Await(context.Background()))
		if second.LockContext(ctx) != nil {
			return "was aborted"
		}
		second.Unlock()
		return "finished"
	}
	var backup, restore string
	var wg sync.WaitGroup
	wg.Go(func() { backup = job(context.Background(), &disk, &tape) })
	wg.Go(func() { restore = job(victim, &tape, &disk) })
	wg.Wait()

	result := fmt.Sprintf("%v of %d; backup %s, restore %s", report.Kind, len(report.Steps), backup, restore)
	return lesson.Report{Result: result, Evidence: fmt.Sprint(report)}, nil
}

var recovery = lesson.Variant{
	Name:  "recovery",
	Shows: "Detection, and recovery by cancelling a victim.",
	Why: `The detector sees the circle close. The victim gives up its wait and what it holds, and that
		frees the other.`,
	Cases: []lesson.Case{
		{Title: "the disk and the tape, on real goroutines", Tag: "deadlock", Run: detectAndCancel},
	},
}
