package workload

import (
	"sync"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"
)

const longest = int64(time.Hour)

// Timings are the nanoseconds that the calls of a run took.
type Timings struct {
	mu sync.Mutex
	// Wait is the call that may block. Release is the one that ends a section.
	Wait, Release *hdrhistogram.Histogram
}

func newTimings() *Timings {
	return &Timings{Wait: hdrhistogram.New(1, longest, 2), Release: hdrhistogram.New(1, longest, 2)}
}

// A stopwatch is one goroutine's share of Timings. It keeps its readings for a
// while, since a histogram for each goroutine would be too large.
type stopwatch struct {
	timings         *Timings
	since           time.Duration
	running         *[]int64 // where the reading will go, or nil
	waits, releases []int64
}

const keptReadings = 512

var epoch = time.Now()

func (s *stopwatch) start(readings *[]int64) { s.running, s.since = readings, time.Since(epoch) }

func (s *stopwatch) read() {
	if s.running != nil {
		*s.running = append(*s.running, min(int64(time.Since(epoch)-s.since), longest))
		s.running = nil
	}
}

func (s *stopwatch) flush() {
	if s.timings == nil {
		return
	}
	s.timings.mu.Lock()
	defer s.timings.mu.Unlock()
	for _, ns := range s.waits {
		must(s.timings.Wait.RecordValue(ns))
	}
	for _, ns := range s.releases {
		must(s.timings.Release.RecordValue(ns))
	}
	s.waits, s.releases = s.waits[:0], s.releases[:0]
}
