package machine

import (
	"fmt"
	"runtime"
	"sync"
	"time"
)

// QuietShare is the least share of the processors at which figures are believed.
const QuietShare = 0.75

// Busy reports whether a share was measured, and is too low.
func Busy(share float64) bool { return share > 0 && share < QuietShare }

// Complain returns an error if the share is too low for a verdict on a target.
func Complain(share float64) error {
	if Busy(share) {
		return fmt.Errorf("no verdict: the machine was busy, and at times only %.0f%% of the processors was to be had", 100*share)
	}
	return nil
}

// A Gauge measures how much of the processors this program can get. Other programs, a
// container's quota and a hypervisor all take from that.
type Gauge struct {
	share float64
	read  time.Time
}

// Share returns it, from 0 to 1, or 0 if the system will not say. A reading takes a
// tenth of a second or more, so a recent one is used again.
func (g *Gauge) Share() float64 {
	const (
		recent = 2 * time.Second
		period = 100 * time.Millisecond // that of a container's quota
	)
	if time.Since(g.read) > recent {
		// Even an idle system has busy moments, so a low reading gets a longer look.
		if g.share = spin(period); Busy(g.share) {
			g.share = spin(4 * period)
		}
		g.read = time.Now()
	}
	return g.share
}

// Last returns the latest reading.
func (g *Gauge) Last() float64 { return g.share }

// During calls measure, and returns the lower of the shares before and after it.
func (g *Gauge) During(measure func() error) (float64, error) {
	before := g.Share()
	if err := measure(); err != nil {
		return before, err
	}
	return min(before, g.Share()), nil
}

// spin asks for every processor that the program may use, and returns the share that it got.
func spin(length time.Duration) float64 {
	n := min(runtime.GOMAXPROCS(0), runtime.NumCPU())
	began, used := time.Now(), CPUTime()
	var spinners sync.WaitGroup
	for range n {
		spinners.Go(func() {
			for time.Since(began) < length {
			}
		})
	}
	spinners.Wait()
	return min(float64(CPUTime()-used)/float64(time.Since(began))/float64(n), 1)
}
