package deadlock

import (
	"context"
	"errors"

	"github.com/cerrojo-go/cerrojo/internal/wait"
)

var errLeft = errors.New("deadlock: the client left while this request waited")

// Acquire waits until it is safe to have the units, and takes them. If it returns an
// error it has taken nothing: ctx.Err(), or another error if the client leaves
// meanwhile. It panics if the client would hold and await more than it claimed.
func (c *Client) Acquire(ctx context.Context, units ...int) error {
	c.owner().checkUnits(units)
	// Misuse comes first, so look at the claim even if the context is done.
	var watch wait.Watch
	err := wait.Err(ctx, pkg)
	if err == nil {
		watch = wait.NewWatch(ctx)
	}
	w, granted := c.ask(watch, units, err == nil)
	switch {
	case granted:
		return nil
	case err != nil:
		return err
	case w == nil:
		return watch.Err()
	case !w.Park():
		w.Withdraw(&c.banker.guard, nil) // it held nobody back
	}
	w.Data.client = nil
	requests.Put(w.Data)
	return w.End()
}

// ask grants the request or queues it, unless the context is done.
func (c *Client) ask(watch wait.Watch, units []int, live bool) (w *wait.Waiter[*request], granted bool) {
	b := c.banker
	b.guard.Lock()
	defer b.guard.Unlock()
	c.checkClaim(units)
	if !live || watch.Cancelled() {
		return nil, false
	}
	if b.lend(c, units) {
		return nil, true
	}
	r := requests.Get()
	r.client, r.units = c, append(r.units[:0], units...)
	w = waiters.For(watch)
	w.Data = r
	b.queue.Push(w)
	return w, false
}

// TryAcquire takes the units if that is safe now, and reports whether it did.
func (c *Client) TryAcquire(units ...int) bool {
	c.owner().checkUnits(units)
	c.banker.guard.Lock()
	defer c.banker.guard.Unlock()
	c.checkClaim(units)
	return c.banker.lend(c, units)
}

// Release gives the units back. It panics if the client does not hold them.
func (c *Client) Release(units ...int) {
	c.owner().checkUnits(units)
	var woken wait.Batch
	b := c.banker
	b.guard.Lock()
	defer b.unlock(&woken)
	if !fits(units, c.held) {
		panic("deadlock: released more than held")
	}
	b.move(c, units, -1)
	b.serve(&woken)
}

// Leave releases everything, and ends the client. Leaving again does nothing.
func (c *Client) Leave() {
	var woken wait.Batch
	b := c.owner()
	b.guard.Lock()
	defer b.unlock(&woken)
	c.left = true
	for w := range b.queue.Living {
		if w.Data.client == c {
			w.Refuse(&woken, errLeft)
		}
	}
	b.move(c, c.held, -1)
	b.serve(&woken)
}

func (c *Client) owner() *Banker {
	if c.banker == nil {
		panic("deadlock: a Client must come from Join")
	}
	return c.banker
}

// checkClaim needs the guard.
func (c *Client) checkClaim(units []int) {
	if c.left {
		panic("deadlock: a request by a Client that has left")
	}
	b := c.banker
	copy(b.work, c.need)
	for w := b.queue.First(); w != nil; w = b.queue.After(w) {
		if r := w.Data; r.client == c && !w.Cancelled() {
			for i, n := range r.units {
				b.work[i] -= n
			}
		}
	}
	if !fits(units, b.work) {
		panic("deadlock: a request beyond the client's claim")
	}
}
