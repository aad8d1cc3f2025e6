//go:build explore

package modelcheck_test

import (
	"context"
	"errors"
	"sync"
	"testing"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

type rwLock interface {
	sync.Locker
	TryLock() bool
	LockContext(context.Context) error
	RLock()
	RLockContext(context.Context) error
	RUnlock()
	Downgrade()
	Waiting() int
}

// rw is a lock in a scenario.
type rw struct {
	rwLock
	*room
}

func (l rw) reader() { l.RLock(); l.share(9); l.RUnlock() }
func (l rw) writer() { l.Lock(); l.write(); l.Unlock() }

func (l rw) readOrGiveUp(ctx context.Context, p *explore.Program) {
	if ok(p, l.RLockContext(ctx)) {
		l.share(9)
		l.RUnlock()
	}
}

// upgrade ends the caller's read hold, by way of a write hold if it can.
func (l rw) upgrade(ctx context.Context) error {
	err := l.rwLock.(interface{ Upgrade(context.Context) error }).Upgrade(ctx)
	if err != nil {
		l.share(9)
		l.RUnlock()
		return err
	}
	l.write()
	l.Unlock()
	return nil
}

type rwScenario struct {
	preemptions int
	outcomes    []string
	setup       func(*explore.Program, rw)
}

var either = []string{served, cancelled}

var rwScenarios = map[string]rwScenario{
	"reader-writer": {complete, nil, func(p *explore.Program, l rw) {
		p.Go("R", l.reader)
		p.Go("W", l.writer)
	}},
	// By now a Sharded has spread its count.
	"reader-writer-after-a-read": {complete, nil, func(p *explore.Program, l rw) {
		l.reader()
		p.Go("R", l.reader)
		p.Go("W", l.writer)
	}},
	"two-readers-writer": {three, nil, func(p *explore.Program, l rw) {
		p.Go("R1", l.reader)
		p.Go("R2", l.reader)
		p.Go("W", l.writer)
	}},
	"reader-two-writers": {three, nil, func(p *explore.Program, l rw) {
		p.Go("R", l.reader)
		p.Go("W1", l.writer)
		p.Go("W2", l.writer)
	}},
	"cancel-reader": {complete, either, func(p *explore.Program, l rw) {
		ctx := cancellable(p)
		l.Lock()
		p.Go("H", l.Unlock)
		p.Go("R", func() { l.readOrGiveUp(ctx, p) })
	}},
	"cancel-writer-behind-a-reader": {complete, either, func(p *explore.Program, l rw) {
		ctx := cancellable(p)
		l.RLock()
		p.Go("R", func() { l.share(9); l.RUnlock() })
		p.Go("W", func() {
			if ok(p, l.LockContext(ctx)) {
				l.write()
				l.Unlock()
			}
		})
	}},
	"cancel-writer-first": {complete, []string{cancelled}, func(p *explore.Program, l rw) {
		ctx, cancel := p.Context("ctx")
		l.RLock()
		p.Go("R", func() { cancel(); l.RUnlock() })
		p.Go("W", func() { ok(p, l.LockContext(ctx)) })
	}},
	"cancel-queued-writer-first": {three, []string{cancelled}, func(p *explore.Program, l rw) {
		ctx, cancel := p.Context("ctx")
		l.Lock()
		p.Go("H", func() {
			queue(p, func() { ok(p, l.LockContext(ctx)) })
			l.Downgrade()
			cancel()
			l.RUnlock()
		})
	}},
	"cancel-reader-first": {complete, []string{cancelled}, func(p *explore.Program, l rw) {
		ctx, cancel := p.Context("ctx")
		l.Lock()
		p.Go("W", func() { cancel(); l.Unlock() })
		p.Go("R", func() { ok(p, l.RLockContext(ctx)) })
	}},
	"writer-comes-back-past-readers": {three, nil, func(p *explore.Program, l rw) {
		l.Lock()
		p.Go("W", func() {
			queue(p, l.reader, l.reader)
			l.Unlock()
			l.writer()
		})
	}},
	"writer-meets-the-admission-of-a-reader": {three, nil, func(p *explore.Program, l rw) {
		l.Lock()
		p.Go("H", func() {
			queue(p, l.reader)
			p.Go("W", l.writer)
			l.Unlock()
		})
	}},
	"writer-gives-up-as-the-last-reader-leaves": {three, []string{cancelled}, func(p *explore.Program, l rw) {
		ctx, cancel := p.Context("ctx")
		l.RLock()
		p.Go("W", func() { ok(p, l.LockContext(ctx)) })
		p.Go("R", l.reader)
		p.Go("H", func() { cancel(); l.RUnlock() })
	}},
	"queued-writer-and-reader": {three, nil, func(p *explore.Program, l rw) {
		l.Lock()
		p.Go("H", func() { queue(p, l.writer, l.reader); l.Unlock() })
	}},
	"reader-behind-a-writer-that-leaves": {three, []string{cancelled}, func(p *explore.Program, l rw) {
		ctx, cancel := p.Context("ctx")
		l.RLock()
		p.Go("cancel", cancel)
		p.Go("W", func() { ok(p, l.LockContext(ctx)) })
		p.Go("R", l.reader)
		p.Finally(l.RUnlock)
	}},
	"reader-behind-a-reader-that-leaves": {three, either, func(p *explore.Program, l rw) {
		ctx, cancel := p.Context("ctx")
		l.Lock()
		p.Go("H", func() {
			queue(p, func() { l.readOrGiveUp(ctx, p) }, l.reader)
			p.Go("cancel", cancel)
			l.Unlock()
		})
	}},
	"reader-that-leaves-behind-a-reader": {three, []string{cancelled}, func(p *explore.Program, l rw) {
		ctx, cancel := p.Context("ctx")
		l.Lock()
		p.Go("H", func() {
			queue(p, l.reader, func() { l.readOrGiveUp(ctx, p); l.Unlock() })
			cancel()
		})
	}},
	"new-reader-meets-the-last-reader": {three, nil, func(p *explore.Program, l rw) {
		l.RLock()
		p.Go("H", func() {
			queue(p, l.writer, l.reader)
			p.Go("R", l.reader)
			l.RUnlock()
		})
	}},
	"reader-meets-a-queued-writer-and-reader": {three, nil, func(p *explore.Program, l rw) {
		l.Lock()
		p.Go("H", func() {
			queue(p, l.writer, l.reader)
			l.Unlock()
			l.reader()
		})
	}},
	"unlock-finds-a-dead-writer": {three, []string{cancelled}, func(p *explore.Program, l rw) {
		ctx, cancel := p.Context("ctx")
		l.Lock()
		p.Go("H", func() {
			queue(p, func() { ok(p, l.LockContext(ctx)) }, l.reader)
			cancel()
			l.Unlock()
		})
	}},
	"unlock-meets-the-cancellation-of-a-writer": {three, either, func(p *explore.Program, l rw) {
		ctx, cancel := p.Context("ctx")
		l.Lock()
		p.Go("H", func() {
			queue(p, func() {
				if ok(p, l.LockContext(ctx)) {
					l.Unlock()
				}
			}, l.reader)
			p.Go("cancel", cancel)
			l.Unlock()
		})
	}},
	"writer-keeps-coming-back-past-a-reader": {three, nil, func(p *explore.Program, l rw) {
		l.Lock()
		p.Go("W", func() {
			queue(p, l.reader)
			for overtakes := 0; l.Waiting() > 0; overtakes++ {
				p.Assert(overtakes <= policy.MaxLosses, "the reader starves")
				if l.Unlock(); !l.TryLock() {
					return
				}
				p.Quiesce()
			}
			l.Unlock()
		})
	}},
	"downgrade": {complete, nil, func(p *explore.Program, l rw) {
		p.Go("D", func() {
			l.Lock()
			l.readers++ // so that a writer who comes between is seen
			l.Downgrade()
			l.share(9)
			l.readers--
			l.RUnlock()
		})
		p.Go("W", l.writer)
	}},
}

var upgradeScenarios = map[string]rwScenario{
	"cancel-meets-upgrade": {complete, either, func(p *explore.Program, l rw) {
		ctx := cancellable(p)
		l.RLock()
		l.RLock()
		p.Go("U", func() { ok(p, l.upgrade(ctx)) })
		p.Go("R", func() { l.share(9); l.RUnlock() })
	}},
	"cancel-before-the-last-reader-leaves": {complete, []string{cancelled}, func(p *explore.Program, l rw) {
		ctx, cancel := p.Context("ctx")
		l.RLock()
		l.RLock()
		p.Go("U", func() { ok(p, l.upgrade(ctx)) })
		p.Go("R", func() { cancel(); l.RUnlock() })
	}},
	"two-upgraders": {complete, []string{"conflict"}, func(p *explore.Program, l rw) {
		for range 2 {
			l.RLock()
			p.Go("U", func() {
				if errors.Is(l.upgrade(background), rwlock.ErrUpgradeConflict) {
					p.Printf("conflict")
				}
			})
		}
	}},
	"new-reader-meets-an-upgrade": {three, []string{served}, func(p *explore.Program, l rw) {
		l.RLock()
		l.RLock()
		p.Go("H", func() {
			queue(p, func() { ok(p, l.upgrade(background)) }, l.reader)
			p.Go("R", l.reader)
			l.RUnlock()
		})
	}},
	"upgrade-before-a-writer": {three, []string{served}, func(p *explore.Program, l rw) {
		l.RLock()
		p.Go("U", func() { ok(p, l.upgrade(background)) })
		p.Go("R", l.reader)
		p.Go("W", l.writer)
	}},
}

func admissionOrder(p *explore.Program, l rw) {
	reader := func() { l.RLock(); p.Printf("r"); l.RUnlock() }
	writer := func(name string) func() { return func() { l.Lock(); p.Printf("%s", name); l.Unlock() } }
	l.Lock()
	p.Go("H", func() {
		queue(p, reader, writer("1"), reader, writer("2"))
		l.Unlock()
	})
}

func TestRWLock(t *testing.T) {
	for name, fresh := range map[string]func() rwLock{
		"ReaderPriority": func() rwLock { return new(rwlock.ReaderPriority) },
		"WriterPriority": func() rwLock { return new(rwlock.WriterPriority) },
		"PhaseFair":      func() rwLock { return new(rwlock.PhaseFair) },
		"RWMutex":        func() rwLock { return new(rwlock.RWMutex) },
		"Sharded":        func() rwLock { return new(rwlock.Sharded) },
	} {
		run := func(scenario string, s rwScenario) {
			check(t, name+"/"+scenario, s.preemptions, func(p *explore.Program) {
				l := rw{fresh(), newRoom(p)}
				s.setup(p, l)
				p.Finally(func() { p.Assert(l.Waiting() == 0 && l.TryLock(), "the lock is not idle") })
			}, s.outcomes...)
		}
		for scenario, s := range rwScenarios {
			run(scenario, s)
		}
		if order, ok := map[string]string{"ReaderPriority": "rr12", "WriterPriority": "12rr", "PhaseFair": "rr12", "Sharded": "rr12"}[name]; ok {
			run("admission-order", rwScenario{three, []string{order}, admissionOrder})
		}
		for scenario, s := range upgradeScenarios {
			if name != "Sharded" && name != "RWMutex" {
				run(scenario, s)
			}
		}
	}
}
