package shipped

import (
	"math/rand/v2"
	"sync/atomic"
	"testing"

	monitors "github.com/cerrojo-go/cerrojo/monitor/classic"
	rwlocks "github.com/cerrojo-go/cerrojo/rwlock/classic"
	semaphores "github.com/cerrojo-go/cerrojo/semaphore/classic"
	"github.com/cerrojo-go/cerrojo/spinlock"
	"github.com/cerrojo-go/cerrojo/spinlock/classic"
)

type numberedLock interface {
	Lock(id int)
	Unlock(id int)
}

func excludes(t *testing.T, n int, l numberedLock) {
	var inside atomic.Int32
	together(n, func(id int) {
		for range 2 {
			l.Lock(id)
			check(t, inside.Add(1) == 1, "two are inside")
			inside.Add(-1)
			l.Unlock(id)
		}
	})
}

func TestLocksForTwo(t *testing.T) {
	excludes(t, 2, []numberedLock{new(classic.Dekker), new(classic.Peterson)}[rand.N(2)])
}

func TestLocksForThree(t *testing.T) {
	excludes(t, 3, []numberedLock{
		spinlock.NewBounded(3), classic.NewBakery(3), classic.NewDijkstra(3), classic.NewFilter(3), classic.NewKnuth(3),
	}[rand.N(5)])
}

func TestClassicSemaphores(t *testing.T) {
	s := []interface {
		Wait()
		Signal()
		Value() int
	}{semaphores.NewSemaphore(1), semaphores.NewBinary(1)}[rand.N(2)]
	var r room
	together(3, func(int) {
		s.Wait()
		r.write(t)
		s.Signal()
	})
	check(t, s.Value() == 1, "a unit is lost or made up")
}

func TestClassicReadersAndWriters(t *testing.T) {
	l := []interface {
		Lock()
		Unlock()
		RLock()
		RUnlock()
	}{rwlocks.NewReadersFirst(), rwlocks.NewWritersFirst()}[rand.N(2)]
	var r room
	together(4, func(i int) {
		if i%2 == 0 {
			l.Lock()
			r.write(t)
			l.Unlock()
			return
		}
		l.RLock()
		r.read(t)
		l.RUnlock()
	})
}

func TestClassicMonitor(t *testing.T) {
	m := monitors.New()
	c := m.NewCond()
	needsNoLoop(t, m.Enter, m.Exit, c.Wait, c.Signal)
}
