package correct

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestSleepsForADay(t *testing.T) {
	began := time.Now()
	time.Sleep(24 * time.Hour)
	same(t, time.Since(began).Round(time.Minute), 24*time.Hour)
}

func TestSleepIsEnough(t *testing.T) {
	var done atomic.Bool
	go done.Store(true)
	time.Sleep(10 * time.Millisecond)
	same(t, done.Load(), true)
}

func TestTimeoutDoesNotFire(t *testing.T) {
	c := make(chan int)
	go func() {
		time.Sleep(time.Millisecond)
		c <- 1
	}()
	select {
	case <-c:
	case <-time.After(time.Second):
		t.Fatal("timed out")
	}
}

func TestMuchWorkWithinATimeout(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	var mu sync.Mutex
	for range 50_000 {
		mu.Lock()
		mu.Unlock()
	}
	must(t, ctx.Err())
}

func TestNoNightlyJobIsDue(t *testing.T) {
	same(t, time.Now().UTC().Hour() == 0 && time.Now().YearDay() == 1, false)
}

func TestTickerAndReset(t *testing.T) {
	began := time.Now()
	ticker, timer := time.NewTicker(time.Second), time.NewTimer(time.Nanosecond)
	defer ticker.Stop()
	<-ticker.C
	timer.Reset(2500 * time.Millisecond)
	ticks := 0
	for fired := false; !fired; {
		select {
		case <-ticker.C:
			ticks++
		case <-timer.C:
			fired = true
		}
	}
	same(t, ticks, 2)
	same(t, time.Since(began) >= 3500*time.Millisecond, true)
}

func TestWatchesTheClock(t *testing.T) {
	looks := 0
	for end := time.Now().Add(time.Millisecond); time.Now().Before(end); {
		looks++
	}
	same(t, looks > 0, true)
}

func TestContexts(t *testing.T) {
	parent, cancel := context.WithTimeoutCause(t.Context(), time.Minute, errors.ErrUnsupported)
	defer cancel()
	child, cancelChild := context.WithCancel(parent)
	defer cancelChild()
	causes := make(chan error)
	context.AfterFunc(child, func() { causes <- context.Cause(child) })
	same(t, <-causes, errors.ErrUnsupported)
}

func TestLeavesATickerBehind(t *testing.T) {
	first := make(chan bool, 1)
	go func() {
		for range time.Tick(time.Minute) {
			select {
			case first <- true:
			default:
			}
		}
	}()
	same(t, <-first, true)
}
