package classic

import "github.com/cerrojo-go/cerrojo/semaphore/classic"

// A Cond is a condition variable with Hoare's discipline, signal and urgent wait. Choose it for
// a textbook's monitor that tests with if. It must come from [Monitor.NewCond]. Every method
// panics if nobody is inside that monitor.
//
// A signalled waiter is inside at once, so what the signaller made true is still true. The Signal
// happens before that Wait returns. The package's comment has the order of the waiters.
type Cond struct {
	monitor   *Monitor
	condsem   classic.Semaphore // starts at 0
	condcount int               // those who wait on condsem
}

// NewCond returns a condition of m.
func (m *Monitor) NewCond() *Cond { return &Cond{monitor: m} }

// Wait gives the monitor up, and sleeps until a Signal hands it back.
func (c *Cond) Wait() {
	m := c.owner()
	m.audit.leave("Wait")
	defer m.audit.enter()

	c.condcount++
	m.passOn()
	c.condsem.Wait()
	c.condcount--
}

// Signal hands the monitor to a waiter, and sleeps until it is free again. If nobody
// waits it does nothing: unlike a semaphore, a condition does not remember.
func (c *Cond) Signal() {
	if !c.waitedFor("Signal") {
		return
	}
	m := c.monitor
	m.audit.leave("Signal")
	defer m.audit.enter()

	m.urgentcount++
	c.condsem.Signal()
	m.urgent.Wait()
	m.urgentcount--
}

// Queue reports whether anybody waits for c.
func (c *Cond) Queue() bool { return c.waitedFor("Queue") }

func (c *Cond) waitedFor(call string) bool {
	c.owner().audit.check(call)
	return c.condcount > 0
}
