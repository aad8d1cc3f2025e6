package workload

import (
	"context"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

// A scratch is the file that the holders of a run write to. It is nil if they do not.
type scratch struct {
	file *os.File
	err  atomic.Pointer[error]
}

func scratchFor(h Holder) (*scratch, error) {
	if h != Writes {
		return nil, nil
	}
	file, err := os.CreateTemp("", "cerrojo-bench-")
	if err != nil {
		return nil, fmt.Errorf("the holders have no file to write to: %w", err)
	}
	_ = os.Remove(file.Name()) // so that not even a kill leaves it; Windows refuses until it is closed
	return &scratch{file: file}, nil
}

func (s *scratch) fail(err error) { s.err.Store(&err) }

func (s *scratch) failure() error {
	if s == nil || s.err.Load() == nil {
		return nil
	}
	return fmt.Errorf("a holder could not write: %w", *s.err.Load())
}

func (s *scratch) discard() {
	if s != nil {
		_ = s.file.Close() // nobody will read it
		_ = os.Remove(s.file.Name())
	}
}

// equip gives w what its holder calls or writes to, and returns what ends that.
func (w *Worker) equip(s *scratch) (stop func()) {
	switch w.spec.Holder {
	case Writes:
		// Each has a record of its own, so that the file does not grow with the run.
		record := make([]byte, 64)
		w.block = func() {
			if _, err := s.file.WriteAt(record, int64(w.id*len(record))); err != nil {
				s.fail(err)
			}
		}
	case Calls:
		// Each has a server of its own, so that holders who share a lock do not queue for one.
		request, reply := make(chan struct{}), make(chan struct{})
		go func() {
			defer close(reply)
			for range request {
				reply <- struct{}{}
			}
		}()
		w.block = func() {
			request <- struct{}{}
			<-reply
		}
		return func() {
			close(request)
			<-reply
		}
	}
	return func() {}
}

// KeepSlow makes n more locks like l, and keeps a queue at each, as if it were held round I/O.
func KeepSlow(ctx context.Context, l Lock, n int) (stop func()) {
	s := Spec{Goroutines: 3, Holder: Sleeps, Inside: 20 * time.Millisecond, Vary: true, Permits: 1}
	endless, cancel := context.WithCancel(context.Background())
	m := method{hurry: true}
	var all []*shared
	var done sync.WaitGroup
	for i := range n {
		setup := &Setup{Spec: s, ctx: endless}
		loop, data := l.loop(setup), newShared(setup, m)
		all = append(all, data)
		for id := range s.Goroutines {
			w := newWorker(endless, id, s, data, m)
			w.dice += uint64(i) << 32 // or all the locks would keep step
			done.Go(func() { loop(w) })
		}
	}
	time.Sleep(2 * s.Inside) // until each has changed hands
	return func() {
		for _, data := range all {
			data.window.phase.Store(closed)
		}
		// A user's lock may hang. The run beside these has said so, and Ctrl-C must still work.
		await(ctx, l.patience, func() int64 { return 0 }, func() Result {
			done.Wait()
			cancel()
			return Result{}
		})
	}
}
