package deadlock

import (
	"fmt"
	"slices"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Banker lends units of several resources by Dijkstra's banker's algorithm. Each
// [Client] states the most that it will ever hold, and a request waits until
// granting it leaves an order in which all can finish. Choose it when clients take
// resources bit by bit and cannot give them back to wait.
//
// Waiting requests are looked at in FIFO order, but a later one that is safe
// overtakes an earlier one that is not, so a large request can starve. A release
// happens before the return of any later acquisition. Judging one request takes
// O(n²m) for n clients that hold something and m resources.
type Banker struct {
	total   []int
	guard   wait.Guard
	free    []int
	debtors []*Client // those that hold something
	queue   wait.List[*request]
	work    []int // scratch for safe
}

// NewBanker returns a banker with the given units of each resource. It panics if
// one is negative.
func NewBanker(total ...int) *Banker {
	b := &Banker{total: slices.Clone(total), free: slices.Clone(total), work: make([]int, len(total))}
	b.checkUnits(total)
	return b
}

func (b *Banker) checkUnits(units []int) {
	if len(units) != len(b.total) {
		panic(fmt.Sprintf("deadlock: %d amounts for a Banker with %d resources", len(units), len(b.total)))
	}
	for _, n := range units {
		if n < 0 {
			panic("deadlock: negative amount")
		}
	}
}

// Join adds a client that will hold at most claim of each resource. It fails if
// that is more than the total. It panics unless there is one amount for each
// resource and none is negative, as do the methods of a Client.
func (b *Banker) Join(claim ...int) (*Client, error) {
	b.checkUnits(claim)
	for i, n := range claim {
		if n > b.total[i] {
			return nil, fmt.Errorf("deadlock: a claim of %d units of resource %d, of which there are %d", n, i, b.total[i])
		}
	}
	return &Client{banker: b, need: slices.Clone(claim), held: make([]int, len(claim))}, nil
}

// Waiting returns how many requests are queued.
func (b *Banker) Waiting() int {
	b.guard.Lock()
	defer b.guard.Unlock()
	return b.queue.Len()
}

// The rest needs the guard.

func fits(units, within []int) bool {
	for i, n := range units {
		if n > within[i] {
			return false
		}
	}
	return true
}

// move lends units to c, or with sign -1 takes them back.
func (b *Banker) move(c *Client, units []int, sign int) {
	owed, owes := false, false
	for i, n := range units {
		owed = owed || c.held[i] > 0
		b.free[i] -= sign * n
		c.need[i] -= sign * n
		c.held[i] += sign * n
		owes = owes || c.held[i] > 0
	}
	if owes && !owed {
		b.debtors = append(b.debtors, c)
	} else if owed && !owes {
		i := slices.Index(b.debtors, c)
		b.debtors = slices.Delete(b.debtors, i, i+1)
	}
}

// safe reports whether the debtors can finish one after another, each with what is
// free and what the earlier ones gave back. The others can then have everything.
func (b *Banker) safe() bool {
	copy(b.work, b.free)
	for rest := b.debtors; len(rest) > 0; rest = rest[1:] {
		i := slices.IndexFunc(rest, func(c *Client) bool { return fits(c.need, b.work) })
		if i < 0 {
			return false
		}
		rest[0], rest[i] = rest[i], rest[0]
		for r, n := range rest[0].held {
			b.work[r] += n
		}
	}
	return true
}

// lend grants a request if that is safe.
func (b *Banker) lend(c *Client, units []int) bool {
	if !fits(units, b.free) {
		return false
	}
	b.move(c, units, 1)
	if b.safe() {
		return true
	}
	b.move(c, units, -1)
	return false
}

// serve grants what has become safe. One pass is enough: a grant never makes
// another request safer.
func (b *Banker) serve(woken *wait.Batch) {
	for w := range b.queue.Living {
		if r := w.Data; b.lend(r.client, r.units) {
			w.Grant(woken)
		}
	}
}

// unlock is deferred, so that misuse can panic under the guard.
func (b *Banker) unlock(woken *wait.Batch) {
	b.guard.Unlock()
	woken.Wake()
}

// A Client is one borrower of a [Banker], from Join until Leave. Several goroutines may
// share a Client, but together they must be able to finish once it has its whole claim.
type Client struct {
	_          cpu.NoCopy
	banker     *Banker
	held, need []int // need is the claim less what is held
	left       bool
}

type request struct {
	client *Client
	units  []int
}

var (
	waiters  wait.Waiters[*request]
	requests wait.Pool[request] // apart from the waiters, so that each keeps its slice
)
