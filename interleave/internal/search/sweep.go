package search

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/cerrojo-go/cerrojo/interleave/internal/patch/scheduler"
	"github.com/cerrojo-go/cerrojo/interleave/internal/process"
)

// A finding is a process's schedules, of which the last did not pass.
type finding struct {
	token Token
	process.Outcome
}

func (f finding) seed() uint64 { return f.token.Seed + f.token.Count - 1 }

// A batch is the seeds that one process runs, unless it ends early. Batches do not depend on the
// number of cores or on their speed, and the earliest finding wins, so each run finds the same.
type batch struct {
	seed, count uint64
	cancel      context.CancelFunc

	ran     uint64
	longest int64
	outside scheduler.Outside
	output  string
	found   *finding
	err     error
}

// A sweep hands out batches to the cores.
type sweep struct {
	*search
	stop <-chan struct{}

	mu      sync.Mutex
	batches []*batch
	given   uint64
	over    bool
}

// sweep runs seeds from s.next on, and returns the earliest that did not pass.
func (s *search) sweep() *finding {
	began := time.Now()
	timer, release := context.WithTimeout(s.ctx, s.left.Time)
	defer release()
	w := &sweep{search: s, stop: timer.Done()}
	slots := s.Slots
	if s.Careful {
		slots = slots[:1]
	}
	var cores sync.WaitGroup
	for _, slot := range slots {
		cores.Go(func() { w.work(slot) })
	}
	cores.Wait()
	s.left.Time -= time.Since(began)

	for _, b := range w.batches {
		s.Schedules += b.ran
		s.left.Schedules -= b.ran
		s.next = b.seed + b.ran
		s.Outside |= b.outside
		s.Outcome.Output = cmp.Or(s.Outcome.Output, b.output)
		s.flags.Brief = s.flags.Brief || 0 < b.longest && b.longest < scheduler.BriefTime
		if s.err = b.err; b.err != nil || b.found != nil {
			s.progress.Store(s.Schedules)
			return b.found
		}
	}
	return nil
}

func (w *sweep) work(slot *process.Slot) {
	for {
		ctx, cancel := context.WithCancel(w.ctx)
		b := w.take(cancel)
		if b != nil {
			w.runBatch(ctx, slot, b)
		}
		cancel()
		if b == nil {
			return
		}
		if b.found != nil || b.err != nil {
			w.endAfter(b)
		}
	}
}

func (w *sweep) stopped() bool {
	select {
	case <-w.stop:
		return true
	default:
		return false
	}
}

// take returns the next batch, or nil. They grow, so that starting processes takes a small share of the time.
func (w *sweep) take(cancel context.CancelFunc) *batch {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.over || w.given == w.left.Schedules || w.given > 0 && w.stopped() {
		return nil
	}
	count := min(max(w.Schedules+w.given, 1), maxCount, w.left.Schedules-w.given)
	b := &batch{seed: w.next + w.given, count: count, cancel: cancel}
	w.given += count
	w.batches = append(w.batches, b)
	return b
}

// endAfter kills the processes whose seeds come after b's.
func (w *sweep) endAfter(b *batch) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.over = true
	for _, later := range w.batches[slices.Index(w.batches, b)+1:] {
		later.cancel()
	}
}

func (w *sweep) runBatch(ctx context.Context, slot *process.Slot, b *batch) {
	for b.ran < b.count && (b.ran == 0 || !w.stopped()) {
		token := w.flags
		token.Seed, token.Count = b.seed+b.ran, b.count-b.ran
		if w.Unrepeatable {
			token.Count = 1
		}
		job := w.job(token)
		job.Stop = w.stop
		o, err := slot.Run(ctx, job)
		if b.err = err; err != nil {
			return
		}
		token.Count = max(o.Begun, 1)
		b.ran += token.Count
		w.progress.Add(token.Count)
		b.longest, b.outside, b.output = max(b.longest, o.Longest), b.outside|o.AllOutside, o.Output
		isFirst := w.Schedules == 0 && b.seed == w.next && b.ran == 1
		if o.Kind != process.Passed && (o.Kind != process.Skipped || isFirst) {
			b.found = &finding{token, o}
			return
		}
	}
}
