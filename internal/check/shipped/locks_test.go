package shipped

import (
	"context"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

// A room counts those who are inside a lock.
type room struct {
	inside atomic.Int32
	writes int // plain, for the race detector
}

const writer = 1 << 8

func (r *room) write(t *testing.T) {
	r.writes++
	check(t, r.inside.Add(writer) == writer, "a writer is not alone")
	dawdle()
	r.inside.Add(-writer)
	r.writes++
}

func (r *room) read(t *testing.T) {
	check(t, r.inside.Add(1) < writer, "a reader is beside a writer")
	dawdle()
	r.inside.Add(-1)
	check(t, r.writes%2 == 0, "a reader sees half a write")
}

type lock interface {
	Lock()
	TryLock() bool
	Unlock()
}

func spins(t *testing.T, l lock) {
	var inside atomic.Int32
	together(3, func(int) {
		for range 2 {
			if rand.N(3) > 0 {
				l.Lock()
			} else if !l.TryLock() {
				continue
			}
			check(t, inside.Add(1) == 1, "two are inside")
			inside.Add(-1)
			l.Unlock()
		}
	})
	check(t, l.TryLock(), "the lock is left held")
}

func TestTAS(t *testing.T)    { spins(t, new(spinlock.TAS)) }
func TestCAS(t *testing.T)    { spins(t, new(spinlock.CAS)) }
func TestTicket(t *testing.T) { spins(t, new(spinlock.Ticket)) }
func TestMCS(t *testing.T)    { spins(t, new(spinlock.MCS)) }

func TestMutex(t *testing.T) {
	var m mutex.Mutex
	var r room
	together(2+rand.N(3), func(int) {
		for range 1 + rand.N(3) {
			if anyhow(t, m.Lock, m.TryLock, m.LockContext) {
				r.write(t)
				m.Unlock()
			}
		}
	})
	check(t, m.Waiting() == 0 && m.TryLock(), "the lock is not left free")
}

func TestKeyed(t *testing.T) {
	var k mutex.Keyed[int]
	var rooms [2]room
	together(3, func(int) {
		for range 2 {
			var unlock func()
			switch key := rand.N(2); {
			case rand.N(4) == 0:
				if fickle(t, func(ctx context.Context) (err error) { unlock, err = k.LockAll(ctx, key, 1-key); return err }) {
					rooms[0].write(t)
					rooms[1].write(t)
					unlock()
				}
			case anyhow(t, func() { k.Lock(key) }, func() bool { return k.TryLock(key) }, func(ctx context.Context) error { return k.LockContext(ctx, key) }):
				rooms[key].write(t)
				k.Unlock(key)
			}
		}
	})
	check(t, k.Waiting() == 0 && k.TryLock(0) && k.TryLock(1), "a key is not left free")
}

type rwLock interface {
	lock
	LockContext(context.Context) error
	RLock()
	TryRLock() bool
	RLockContext(context.Context) error
	RUnlock()
	Waiting() int
}

func readsAndWrites(t *testing.T, l rwLock) {
	var r room
	downgrader, downgrades := l.(interface{ Downgrade() })
	upgrader, upgrades := l.(interface{ Upgrade(context.Context) error })
	together(2+rand.N(3), func(i int) {
		for range 1 + rand.N(2) {
			writing := rand.N(2) == 0
			if writing && !anyhow(t, l.Lock, l.TryLock, l.LockContext) || !writing && !anyhow(t, l.RLock, l.TryRLock, l.RLockContext) {
				continue
			}
			if !writing && upgrades && i == 0 { // only one may wait to upgrade
				writing = fickle(t, upgrader.Upgrade)
			}
			if writing {
				r.write(t)
				if !downgrades || rand.N(3) > 0 {
					l.Unlock()
					continue
				}
				downgrader.Downgrade()
			}
			r.read(t)
			l.RUnlock()
		}
	})
	check(t, l.Waiting() == 0 && l.TryLock(), "the lock is not left free")
}

func TestRWMutex(t *testing.T)        { readsAndWrites(t, new(rwlock.RWMutex)) }
func TestPhaseFair(t *testing.T)      { readsAndWrites(t, new(rwlock.PhaseFair)) }
func TestReaderPriority(t *testing.T) { readsAndWrites(t, new(rwlock.ReaderPriority)) }
func TestWriterPriority(t *testing.T) { readsAndWrites(t, new(rwlock.WriterPriority)) }
func TestSharded(t *testing.T)        { readsAndWrites(t, new(rwlock.Sharded)) }
func TestKeyedRW(t *testing.T)        { readsAndWrites(t, new(oneKey)) }

type oneKey struct{ rwlock.Keyed[int] }

func (k *oneKey) Lock()                                  { k.Keyed.Lock(0) }
func (k *oneKey) TryLock() bool                          { return k.Keyed.TryLock(0) }
func (k *oneKey) LockContext(ctx context.Context) error  { return k.Keyed.LockContext(ctx, 0) }
func (k *oneKey) Unlock()                                { k.Keyed.Unlock(0) }
func (k *oneKey) RLock()                                 { k.Keyed.RLock(0) }
func (k *oneKey) TryRLock() bool                         { return k.Keyed.TryRLock(0) }
func (k *oneKey) RLockContext(ctx context.Context) error { return k.Keyed.RLockContext(ctx, 0) }
func (k *oneKey) RUnlock()                               { k.Keyed.RUnlock(0) }

func TestSeq(t *testing.T) {
	var s rwlock.Seq[[2]int]
	together(3, func(int) {
		s.Update(func(v *[2]int) { v[0], v[1] = v[0]+1, v[1]+1 })
		v := s.Load()
		check(t, v[0] == v[1], "a read is torn")
	})
	check(t, s.Load() == [2]int{3, 3}, "an update is lost")
}
