package workload

import (
	xsemaphore "golang.org/x/sync/semaphore"

	"github.com/cerrojo-go/cerrojo/semaphore"
)

// The limiters that keys share. Each section draws one of Spec.Keys keys, and a key may hold
// half of Spec.Permits.
var (
	// SemaphoreMap takes a permit of the key's own semaphore, and then one of the shared.
	SemaphoreMap = Lock{Name: "map+x/sync/semaphore", keyed: true, New: func(s *Setup) Loop {
		all, m := xsemaphore.NewWeighted(int64(s.Permits)), newLockMap[keySemaphore]()
		m.init = func(k *keySemaphore) { k.Weighted = xsemaphore.NewWeighted(int64(perKey(s))) }
		s.Sharers, s.Verify = perKey(s), func(int64) bool { return all.TryAcquire(int64(s.Permits)) }
		return func(w *Worker) {
			for w.Next() {
				key := w.Key()
				e := m.use(key)
				must(e.lock.Acquire(w.ctx, 1))
				must(all.Acquire(w.ctx, 1))
				w.Share()
				all.Release(1)
				e.lock.Release(1)
				m.drop(key, e)
			}
		}
	}}

	Fair = Lock{Name: "semaphore.Fair", keyed: true, New: func(s *Setup) Loop {
		l := semaphore.NewFair[int](int64(s.Permits))
		l.SetMaxPerKey(int64(perKey(s)))
		s.Sharers, s.Verify = perKey(s), func(int64) bool { return l.InUse() == 0 }
		return func(w *Worker) {
			for w.Next() {
				key := w.Key()
				must(l.Acquire(w.ctx, key, 1))
				w.Share()
				l.Release(key, 1)
			}
		}
	}}
)

type keySemaphore struct{ *xsemaphore.Weighted }

func perKey(s *Setup) int { return (s.Permits + 1) / 2 }
