// Package wrong has one bug in each test. A comment marks the line that its report must show.
package wrong

import (
	"context"
	"crypto/rand"
	"net/http"
	"net/http/httptest"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/sync/errgroup"
)

func TestLostUpdate(t *testing.T) {
	var n atomic.Int32
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() {
			seen := n.Load()
			n.Store(seen + 1) // TestLostUpdate
		})
	}
	wg.Wait()
	if n.Load() != 3 {
		t.Error("an update is lost")
	}
}

func TestLockOrder(t *testing.T) {
	var a, b sync.Mutex
	var wg sync.WaitGroup
	both := func(first, second *sync.Mutex) {
		first.Lock()
		defer first.Unlock()
		second.Lock() // TestLockOrder
		defer second.Unlock()
	}
	t.Log("logged before the deadlock")
	wg.Go(func() { both(&a, &b) })
	wg.Go(func() { both(&b, &a) })
	wg.Wait()
}

func TestLostWakeUpBesideATicker(t *testing.T) {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	var ready atomic.Bool
	wake := make(chan bool)
	go func() {
		ready.Store(true)
		select {
		case wake <- true:
		default:
		}
		for t.Context().Err() == nil {
			select {
			case <-ticker.C:
			case <-t.Context().Done():
			}
		}
	}()
	if !ready.Load() {
		<-wake // TestLostWakeUpBesideATicker
	}
}

func TestClosesTwice(_ *testing.T) {
	done := make(chan bool)
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() {
			select {
			case <-done:
			default:
				close(done) // TestClosesTwice
			}
		})
	}
	wg.Wait()
}

func TestSelectOrder(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	work := make(chan int, 1)
	work <- 1
	cancel()
	select {
	case <-ctx.Done():
	case <-work:
		t.Error("worked after cancel") // TestSelectOrder
	}
}

func TestMapOrder(t *testing.T) {
	for key := range map[string]int{"a": 1, "b": 2, "c": 3} {
		if key == "c" {
			t.Error("c came first") // TestMapOrder
		}
		break
	}
}

func TestRandomID(t *testing.T) {
	if rand.Text()[0] == 'A' {
		t.Error("an id begins with A") // TestRandomID
	}
}

func TestParallelSubtests(t *testing.T) {
	var current atomic.Value
	for _, name := range []string{"one", "it's $two"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			current.Store(name)
			if current.Load() != name { // TestParallelSubtests
				t.Error("the subtests share a variable")
			}
		})
	}
}

func TestInABubble(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var n atomic.Int32
		for range 2 {
			go func() {
				time.Sleep(time.Second)
				n.Store(n.Load() + 1) // TestInABubble
			}()
		}
		time.Sleep(time.Minute)
		if n.Load() != 2 {
			t.Error("an update is lost")
		}
	})
}

func TestHandler(t *testing.T) {
	var stock atomic.Int32
	stock.Store(1)
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		if stock.Load() > 0 {
			stock.Add(-1) // TestHandler
		}
	}))
	defer server.Close()
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() {
			if response, err := server.Client().Get(server.URL); err == nil {
				_ = response.Body.Close()
			}
		})
	}
	wg.Wait()
	if stock.Load() < 0 {
		t.Error("sold twice")
	}
}

var warm atomic.Bool

func TestNeedsAnEarlierRun(t *testing.T) {
	if warm.Swap(true) {
		var n atomic.Int32
		var wg sync.WaitGroup
		for range 2 {
			wg.Go(func() { n.Store(n.Load() + 1) }) // TestNeedsAnEarlierRun
		}
		wg.Wait()
		if n.Load() != 2 {
			t.Error("an update is lost")
		}
	}
}

func TestLateInASecond(t *testing.T) {
	began := time.Now()
	time.Sleep(90 * time.Millisecond)
	if time.Now().Second() != began.Second() {
		t.Error("the second has changed") // TestLateInASecond
	}
}

type queue[T any] chan T

func (q queue[T]) put(item T) {
	q <- item // TestOneCaseOfATable
}

func TestOneCaseOfATable(t *testing.T) {
	for _, name := range []string{"roomy", "full", "never reached"} {
		t.Run(name, func(*testing.T) {
			var g errgroup.Group
			q := make(queue[string], len(name)-len("full"))
			go make(queue[int]).put(1)
			g.Go(func() error {
				q.put(name)
				return nil
			})
			_ = g.Wait()
		})
	}
}

func TestLostBroadcastBesideAFastTicker(t *testing.T) {
	go func() {
		for t.Context().Err() == nil {
			time.Sleep(10 * time.Millisecond)
		}
	}()
	var open atomic.Bool
	opened := sync.NewCond(new(sync.Mutex))
	go func() {
		open.Store(true)
		opened.Broadcast() // TestLostBroadcastBesideAFastTicker
	}()
	opened.L.Lock()
	defer opened.L.Unlock()
	for !open.Load() {
		opened.Wait()
	}
}

func TestAlways(t *testing.T) {
	t.Error("wrong \x1b[2J whatever happens") // TestAlways
}

func TestExits(_ *testing.T) {
	var late atomic.Bool
	go late.Store(true)
	if late.Load() { // TestExits
		os.Exit(3)
	}
}

// The rest need a flag.

func TestLeaks(_ *testing.T) {
	answers := make(chan int)
	for i := range 2 {
		go func() { answers <- i }() // TestLeaks
	}
	<-answers
}

func TestCountsOnSleep(t *testing.T) {
	var done atomic.Bool
	go func() { done.Store(true) }() // TestCountsOnSleep
	time.Sleep(time.Millisecond)
	if !done.Load() {
		t.Error("not done yet")
	}
}

func TestRaces(_ *testing.T) {
	var mu sync.Mutex
	var wg sync.WaitGroup
	n := 0
	wg.Go(func() {
		n++
		mu.Lock()
		defer mu.Unlock()
	})
	wg.Go(func() {
		mu.Lock()
		defer mu.Unlock()
		n++ // TestRaces
	})
	wg.Wait()
}
