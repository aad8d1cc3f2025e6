package exercise

import (
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"
)

const progressEvery = 3 * time.Second

// A progress tells a student who waits what the grader is doing.
type progress struct {
	doing atomic.Pointer[string]
	stop  func()
}

func startProgress(w io.Writer, exercise string) *progress {
	p, done, start := new(progress), make(chan struct{}), time.Now()
	p.set("reading the answer")
	var printer sync.WaitGroup
	printer.Go(func() {
		for ticks := time.Tick(progressEvery); ; {
			select {
			case <-done:
				return
			case <-ticks:
				_, _ = fmt.Fprintf(w, "... %s, %v: %s\n", exercise, time.Since(start).Round(time.Second), *p.doing.Load()) // nobody else to tell
			}
		}
	})
	p.stop = func() { close(done); printer.Wait() }
	return p
}

func (p *progress) set(doing string) { p.doing.Store(&doing) }
