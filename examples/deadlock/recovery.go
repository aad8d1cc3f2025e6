package main

import (
	"context"
	"fmt"
	"sync"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/examples/internal/diagram"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/mutex"
)

func detectAndCancel() (result string, report deadlock.Report) {
	var disk, tape mutex.Mutex
	deadlock.SetName(&disk, "disk")
	deadlock.SetName(&tape, "tape")

	victim, abort := context.WithCancel(context.Background())
	defer abort()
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

	return fmt.Sprintf("%v of %d; backup %s, restore %s", report.Kind, len(report.Steps), backup, restore), report
}

func recovered() (lesson.Report, error) {
	result, report := detectAndCancel()
	return lesson.Report{Result: result, Evidence: fmt.Sprint(report)}, nil
}

// detected is the graph that the detector has found. It knows a job by its goroutine's number.
func detected() (lesson.Report, error) {
	_, report := detectAndCancel()
	g := new(diagram.Allocation)
	for _, step := range report.Steps {
		job := fmt.Sprint("g", step.Goroutine)
		g.Add(diagram.Holds, job, step.Holds)
		g.Add(diagram.Requests, job, step.Wants)
	}
	return drawn(g), nil
}

var recovery = lesson.Variant{
	Name:  "recovery",
	Shows: "Detection, and recovery by cancelling a victim.",
	Why: `The detector sees the circle close. The victim gives up its wait and what it holds, and that
		frees the other.`,
	Cases: []lesson.Case{
		{Title: "the disk and the tape, on real goroutines", Tag: "deadlock", Run: recovered},
		{Title: graphTitle, Tag: "deadlock", Run: detected},
	},
}
