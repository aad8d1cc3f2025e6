package semaphore

import (
	"context"
	"iter"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/keyed"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// Fair is a [Weighted] that keys, such as tenants, share. Choose it when one busy key must
// not shut the others out. With SetMaxPerKey(1) it is a lock for each key, with overload
// control. The zero value has size 0. It must not be copied after first use.
//
// A freed permit goes to the waiting key that holds the least. Keys that hold the same take
// turns, and one key's requests are FIFO. A lone key may use the whole size. If the request
// whose turn it is does not fit, permits are saved up for it, so that it cannot starve. Keys
// that come to hold less than its key may still take them, but only until four times the size
// has been released.
//
// Fair compares what keys hold now, and not what they have had. So a key that holds permits
// gets no more while keys that hold less keep waiting: do not acquire again while you hold.
// And a key whose requests need nearly the whole size leaves each other key only about one
// request between two of its own: keep weights well below the size.
//
// A key that holds and wants nothing takes no memory. A call costs O(log keys), amortized, apart
// from the waiters that it serves or fails. Only these visit every key or waiter, while other
// calls wait: Keys, Close, Shutdown, a Resize that shrinks or ends a pause, and a SetMaxPerKey
// or SetMaxDelay that changes the setting.
//
// Keys follow the rules of mutex.Keyed. A call with a key that is not equal to itself, such as
// NaN, panics. If K is a string type, the bytes of a key are not read after you have released
// what you acquired with it, or after your call has failed. A key of any other type is kept as
// it was given until no goroutine holds or wants it.
//
// A Release happens before the return of each acquisition that it makes room for.
type Fair[K comparable] struct {
	limit Weighted // its queue is keys.flows
	keys  keys[K]  // under limit's guard
}

// NewFair returns a limiter of the given size. It panics if that is negative.
func NewFair[K comparable](size int64) *Fair[K] {
	checkSize(size)
	s := new(Fair[K])
	s.limit.size.Store(size)
	s.limit.permits.word.Store(size)
	return s
}

// freeze is limit.freeze, and makes sure that the queue is split by key.
func (s *Fair[K]) freeze() *fifo {
	f := s.limit.freeze()
	if f.queue.flows == nil {
		s.keys.split(f, &s.keys)
	}
	return f
}

// hash checks the arguments of a call, and returns the hash of its key.
func hash[K comparable](key K, n int64) uint64 {
	checkWeight(n)
	keyed.Check(key, pkg)
	return keyed.Hash(key)
}

// Acquire takes a weight of n for key, waiting until it fits and it is key's turn. If it
// returns an error it has taken nothing: ctx.Err() if ctx is done first, [ErrTooLarge] if n is
// more than the size or than one key may hold, [ErrOverloaded] or [ErrClosed]. At size 0 it
// waits for a Resize. It panics if n is negative.
func (s *Fair[K]) Acquire(ctx context.Context, key K, n int64) (err error) {
	h := hash(key, n)
	if lockgraph.Enabled {
		defer s.limit.node.Asked(lockgraph.KeyOf(key), n, &err)
	}
	watch, err := wait.NewLazyWatch(ctx, pkg)
	if err != nil {
		return err
	}
	f, q := &s.limit.permits, &s.keys
	var b wait.Batch
	// As in fifo.spin, it spins only while there is no queue. The loop is left with the guard held.
	for spin, again := policy.Spin(f), !cpu.Coarse(); ; again = spin.Pause() {
		s.freeze()
		if watch.Cancelled() {
			f.thaw().Wake()
			return watch.Err()
		}
		decided, err := s.decide(key, h, n, &b)
		if !decided && (!again || f.queue.len() > 0) {
			break
		}
		b.Append(f.thaw())
		b.Wake()
		if decided {
			return err
		}
		b = wait.Batch{}
	}
	w := waiters.For(watch.Watch())
	w.Data.n, w.Data.since = n, cpu.Now()
	l := q.join(q.find(key, h), key, h)
	if l.len() == 0 {
		l.begin(w.Data.since)
	}
	perKey := q.maxPerKey // enqueue gives up the guard
	queued := f.enqueue(w, l, b)
	if lockgraph.Enabled && queued {
		defer s.limit.node.Wait(lockgraph.KeyOf(key), n, perKey).End(&err)
	}
	if !w.Park() {
		w.Withdraw(&f.guard, f.withdrawn)
	}
	return w.End()
}

// decide serves or refuses a request on arrival. It returns false if the request has to queue.
func (s *Fair[K]) decide(key K, h uint64, n int64, b *wait.Batch) (decided bool, err error) {
	f, q := &s.limit.permits, &s.keys
	if err := s.limit.impossible(n); err != nil {
		return true, err
	}
	if !q.allows(0, n) {
		return true, ErrTooLarge
	}
	full := f.control.full(f.queue.len())
	if full {
		f.queue.last() // it drops cancelled waiters, which may make room
		f.serve(b)
	}
	l := q.find(key, h)
	switch {
	case q.passes(l, n):
		q.take(q.join(l, key, h), n)
		f.shed(b)
		return true, nil
	case full && !q.displaces(l):
		err = f.refuseIfFull()
	}
	return err != nil, err
}

// TryAcquire takes a weight of n for key if Acquire would not have to wait for it, and reports
// whether it did. It panics if n is negative.
func (s *Fair[K]) TryAcquire(key K, n int64) (ok bool) {
	h := hash(key, n)
	if lockgraph.Enabled {
		defer s.limit.node.Tried(lockgraph.KeyOf(key), n, &ok)
	}
	f, q := s.freeze(), &s.keys
	l := q.find(key, h)
	ok = !f.control.closed && q.passes(l, n)
	if ok {
		q.take(q.join(l, key, h), n)
	}
	f.thaw().Wake()
	return ok
}

// Release gives back a weight of n that key holds, whichever goroutines acquired it. It
// panics, and changes nothing, if n is negative or more than key holds.
func (s *Fair[K]) Release(key K, n int64) {
	h := hash(key, n)
	if lockgraph.Enabled {
		s.limit.node.Release(lockgraph.KeyOf(key), n)
	}
	f, q := s.freeze(), &s.keys
	l, size := q.find(key, h), s.limit.size.Load()
	switch {
	case l != nil && n <= l.level:
		q.release(l, n, size)
	case n > 0:
		f.thaw().Wake()
		panic("semaphore: released more than the key holds")
	}
	f.giveFrozen(n, size)
}

// Do calls f while key holds a weight of n, and returns f's error, or Acquire's without
// calling f. It releases also if f panics or ends its goroutine.
func (s *Fair[K]) Do(ctx context.Context, key K, n int64, f func() error) error {
	if f == nil {
		panic(nilFunction)
	}
	err := s.Acquire(ctx, key, n)
	if err != nil {
		return err
	}
	defer s.Release(key, n)
	return f()
}

// SetMaxPerKey caps the weight that one key may hold. 0 is no cap, which is the default, and a
// negative n panics. A request for more than n fails with [ErrTooLarge], also if it is already
// waiting. Lowering the cap takes nothing from holders.
//
// A key that waits because of the cap holds up no other key.
func (s *Fair[K]) SetMaxPerKey(n int64) {
	if n < 0 {
		panic("semaphore: negative cap")
	}
	f, q := s.freeze(), &s.keys
	var b wait.Batch
	if n != q.maxPerKey {
		q.maxPerKey = n
		f.failTooLarge(&b, n)
		for _, l := range q.all() {
			l.update()
		}
	}
	b.Append(f.thaw())
	b.Wake()
}

// SetMaxWaiting lets at most n goroutines queue, over all keys. 0 lets nobody wait. A negative
// n is no bound, which is the default.
//
// When a call finds the queue full, the newest waiter of the key with the most waiters fails
// with [ErrOverloaded]. The call counts as a waiter, and fails itself in a tie. Lowering the
// bound does not affect the calls that are already waiting.
func (s *Fair[K]) SetMaxWaiting(n int) { s.limit.SetMaxWaiting(n) }

// SetMaxDelay is [Weighted.SetMaxDelay], but judges each key's own queue: a key is shed only if
// its own waits are persistently longer than target. Even then its newest waiter may stay for
// 20 times the target, so that the key keeps its turn.
//
// An overload that is spread over very many keys gives none of them a lasting queue. Use
// SetMaxWaiting as well, which bounds them all together.
func (s *Fair[K]) SetMaxDelay(target time.Duration) {
	checkDelay(target)
	f := s.freeze()
	f.setTarget(target)
	f.thaw().Wake()
}

// Resize changes the size, as [Weighted.Resize] does.
func (s *Fair[K]) Resize(size int64) { s.limit.Resize(size) }

// Close fails those who wait, and every later Acquire, with [ErrClosed], as [Weighted.Close] does.
func (s *Fair[K]) Close() { s.limit.Close() }

// Shutdown is Close, and then waits until no key holds anything or ctx is done, as
// [Weighted.Shutdown] does. If ctx is already done it closes s and returns ctx.Err(), even if
// nothing is held.
func (s *Fair[K]) Shutdown(ctx context.Context) error { return s.limit.Shutdown(ctx) }

// Size returns the size.
func (s *Fair[K]) Size() int64 { return s.limit.Size() }

// InUse returns the weight that all keys hold. After a shrink it can exceed the size.
func (s *Fair[K]) InUse() int64 { return s.limit.InUse() }

// Waiting returns how many goroutines are queued, over all keys.
func (s *Fair[K]) Waiting() int { return s.limit.Waiting() }

// LongestWait returns how long the oldest waiter of any key has waited so far, or 0 if nobody waits.
func (s *Fair[K]) LongestWait() time.Duration { return s.limit.LongestWait() }

// Stats returns the state of s, and its totals since it was made, over all keys.
func (s *Fair[K]) Stats() Stats { return s.limit.Stats() }

// Keys yields the keys that hold or want permits, in no particular order. Each loop takes a
// snapshot as it begins, so its body may use s. Other calls wait while the snapshot is taken.
func (s *Fair[K]) Keys() iter.Seq2[K, KeyStats] {
	return func(yield func(K, KeyStats) bool) {
		active := s.snapshot()
		cpu.Shuffle(active)
		for _, k := range active {
			if !yield(k.key, k.KeyStats) {
				return
			}
		}
	}
}

type activeKey[K comparable] struct {
	key K
	KeyStats
}

func (s *Fair[K]) snapshot() []activeKey[K] {
	s.limit.permits.guard.Lock()
	defer s.limit.permits.guard.Unlock()
	active := make([]activeKey[K], 0, s.keys.table.Len())
	for key, l := range s.keys.table.All {
		active = append(active, activeKey[K]{key, KeyStats{InUse: l.level, Waiting: l.len()}})
	}
	return active
}
