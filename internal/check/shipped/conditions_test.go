package shipped

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/mailbox"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
)

type cond interface {
	Wait()
	WaitContext(context.Context) error
	Signal()
}

// handsOver has producers signal one item each. A consumer that gives up must not take a signal with it.
func handsOver(t *testing.T, enter, exit func(), c cond, wakes ...func()) {
	var r room
	items := 0
	together(5, func(i int) {
		dawdle()
		enter()
		defer exit()
		switch {
		case i < 2:
			items++
			wakes[rand.N(len(wakes))]()
		case i < 4:
			for items == 0 {
				c.Wait()
			}
			items--
		case items == 0 && fickle(t, c.WaitContext):
			c.Signal() // it was for another
		}
		r.write(t)
	})
	check(t, items == 0, "an item is left")
}

func TestCond(t *testing.T) {
	var m mutex.Mutex
	c := mutex.NewCond(&m)
	handsOver(t, m.Lock, m.Unlock, c, c.Signal, c.Broadcast)
}

func TestMesa(t *testing.T) {
	m := monitor.New(monitor.Mesa)
	c := m.NewCond()
	handsOver(t, m.Enter, m.Exit, c, c.Signal, c.Broadcast)
}

func TestHoare(t *testing.T) {
	m := monitor.New(monitor.Hoare)
	c := m.NewCond()
	handsOver(t, m.Enter, m.Exit, c, c.Signal)
}

func TestHoareNeedsNoLoop(t *testing.T) {
	m := monitor.New(monitor.Hoare)
	c := m.NewCond()
	needsNoLoop(t, m.Enter, m.Exit, c.Wait, c.Signal)
}

func needsNoLoop(t *testing.T, enter, exit, wait, signal func()) {
	items := 0
	together(4, func(i int) {
		enter()
		defer exit()
		if i%2 == 0 {
			items++
			signal()
			return
		}
		if items == 0 {
			wait()
		}
		items--
		check(t, items >= 0, "somebody came between the signal and the waiter")
	})
}

func TestRegion(t *testing.T) {
	r := monitor.NewRegion(0)
	together(3, func(i int) {
		step := func(ctx context.Context) error {
			return r.When(ctx, func(n *int) bool { return *n == i }, func(n *int) {
				dawdle()
				check(t, *n == i, "the guard does not hold")
				*n++
			})
		}
		check(t, fickle(t, step) || step(forever) == nil, "When failed")
	})
}

func TestFlight(t *testing.T) {
	var f mutex.Flight[int, int]
	load := func(ctx context.Context) error {
		v, err := f.Do(ctx, 0, func(ctx context.Context) (int, error) {
			dawdle()
			return 7, ctx.Err()
		})
		check(t, err != nil || v == 7, "a caller got no value")
		return err
	}
	together(3, func(int) { check(t, fickle(t, load) || load(forever) == nil, "a caller got another's cancellation") })
}

func TestBox(t *testing.T) {
	b := mailbox.New[int](rand.N(3))
	var sent, received, senders atomic.Int64
	together(4, func(i int) {
		if i < 2 {
			for v := 1 << (2 * i); v < 4<<(2*i); v *= 2 {
				if anyhow(t, func() { check(t, b.Send(forever, v) == nil, "Send failed") },
					func() bool { return b.TrySend(v) == nil }, func(ctx context.Context) error { return b.Send(ctx, v) }) {
					sent.Add(int64(v))
				}
			}
			if senders.Add(1) == 2 {
				b.Close()
			}
			return
		}
		open := true
		receive := func(ctx context.Context) error {
			v, err := b.Receive(ctx)
			received.Add(int64(v))
			if open = !errors.Is(err, mailbox.ErrClosed); !open {
				return nil
			}
			return err
		}
		for open {
			check(t, fickle(t, receive) || receive(forever) == nil, "Receive failed")
		}
	})
	check(t, sent.Load() == received.Load(), "a message is lost or made up")
}

func TestCyclic(t *testing.T) {
	var arrived atomic.Int32
	c := barrier.NewCyclic(3, nil)
	together(3, func(int) {
		for round := range int32(2) {
			dawdle()
			arrived.Add(1)
			_, err := c.Await(forever)
			check(t, err == nil && arrived.Load() >= 3*(round+1), "a party passed early")
		}
	})
}

func TestCyclicBreaksForAllOrNone(t *testing.T) {
	var passed atomic.Int32
	c := barrier.NewCyclic(3, nil)
	await := func(ctx context.Context) error { _, err := c.Await(ctx); return err }
	together(3, func(i int) {
		dawdle()
		if i == 0 && fickle(t, await) || i > 0 && await(forever) == nil {
			passed.Add(1)
		}
	})
	check(t, passed.Load()%3 == 0, "some passed, and some did not")
}

func TestPhaser(t *testing.T) {
	var arrived [3]atomic.Int32
	p := barrier.NewPhaser(3)
	together(3, func(i int) {
		for round := range i + 1 {
			dawdle()
			arrived[round].Add(1)
			phase := p.Arrive()
			await := func(ctx context.Context) error { return p.Await(ctx, phase) }
			check(t, (fickle(t, await) || await(forever) == nil) && int(arrived[round].Load()) == 3-round, "a party passed early")
		}
		p.Leave()
	})
}

func TestLatchAndWaitGroup(t *testing.T) {
	var done atomic.Int32
	var g barrier.WaitGroup
	l := barrier.NewLatch(2)
	for range 2 {
		g.Go(func() {
			dawdle()
			done.Add(1)
			l.CountDown()
		})
	}
	together(3, func(i int) {
		wait := []func(context.Context) error{l.Await, g.WaitContext}[i%2]
		check(t, (fickle(t, wait) || wait(forever) == nil) && done.Load() == 2, "a wait ended early")
	})
}
