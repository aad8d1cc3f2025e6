package workload

import (
	"hash/maphash"
	"sync"

	"github.com/cerrojo-go/cerrojo/mutex"
)

// The keyed locks. Each section draws one of Spec.Keys keys, which has data of its own.
var (
	MutexMap = Lock{Name: "map+sync.Mutex", keyed: true, New: func(*Setup) Loop {
		m := newLockMap[sync.Mutex]()
		return func(w *Worker) {
			for w.Next() {
				key := w.Key()
				e := m.use(key)
				e.lock.Lock()
				w.Write()
				e.lock.Unlock()
				m.drop(key, e)
			}
		}
	}, Locker: func(*Setup) sync.Locker {
		m := newLockMap[sync.Mutex]()
		var held *counted[sync.Mutex]
		return calls{func() {
			e := m.use(0)
			e.lock.Lock()
			held = e
		}, func() {
			e := held
			e.lock.Unlock()
			m.drop(0, e)
		}}
	}}

	StripedMap = Lock{Name: "striped-map+sync.Mutex", keyed: true, New: func(*Setup) Loop {
		var stripes [64]*lockMap[sync.Mutex]
		for i := range stripes {
			stripes[i] = newLockMap[sync.Mutex]()
		}
		seed := maphash.MakeSeed()
		return func(w *Worker) {
			for w.Next() {
				key := w.Key()
				m := stripes[maphash.Comparable(seed, key)%uint64(len(stripes))]
				e := m.use(key)
				e.lock.Lock()
				w.Write()
				e.lock.Unlock()
				m.drop(key, e)
			}
		}
	}}

	ManyKeys = Lock{Name: "mutex.Keyed", keyed: true, New: func(*Setup) Loop {
		l := apart[mutex.Keyed[int]]()
		return func(w *Worker) {
			for w.Next() {
				key := w.Key()
				l.Lock(key)
				w.Write()
				l.Unlock(key)
			}
		}
	}, Locker: func(*Setup) sync.Locker {
		l := apart[mutex.Keyed[int]]()
		return calls{func() { l.Lock(0) }, func() { l.Unlock(0) }}
	}}
)

// A lockMap is the keyed lock that a Go program writes for itself: a counted lock for
// each key in use. It recycles them, so that it does not allocate.
type lockMap[L any] struct {
	mu    sync.Mutex
	locks map[int]*counted[L]
	spare *counted[L]
	init  func(*L) // for a lock whose zero value is not ready
}

type counted[L any] struct {
	lock  L
	users int
	next  *counted[L]
}

func newLockMap[L any]() *lockMap[L] {
	m := apart[lockMap[L]]()
	m.locks = map[int]*counted[L]{}
	return m
}

func (m *lockMap[L]) use(key int) *counted[L] {
	m.mu.Lock()
	e := m.locks[key]
	if e == nil {
		if e = m.spare; e == nil {
			e = new(counted[L])
			if m.init != nil {
				m.init(&e.lock)
			}
		}
		m.locks[key], m.spare = e, e.next
	}
	e.users++
	m.mu.Unlock()
	return e
}

func (m *lockMap[L]) drop(key int, e *counted[L]) {
	m.mu.Lock()
	if e.users--; e.users == 0 {
		delete(m.locks, key)
		e.next, m.spare = m.spare, e
	}
	m.mu.Unlock()
}
