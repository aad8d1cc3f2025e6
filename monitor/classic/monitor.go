package classic

import "github.com/cerrojo-go/cerrojo/semaphore/classic"

// A Monitor lets one goroutine at a time be inside. Choose it to study how a monitor is
// made of semaphores. The zero value is empty.
//
// Signallers get it back before any newcomer, and newcomers enter in FIFO order. All that a
// goroutine has done inside happens before the next one is inside.
type Monitor struct {
	audit       audit
	mutex       classic.Semaphore // starts at 1
	urgent      classic.Semaphore // starts at 0
	urgentcount int               // the signallers who wait on urgent
}

// New returns an empty monitor.
func New() *Monitor {
	m := new(Monitor)
	m.audit.startAtOne(&m.mutex)
	return m
}

// Enter waits until the caller is inside.
func (m *Monitor) Enter() {
	m.audit.startAtOne(&m.mutex)
	defer m.audit.enter()

	m.mutex.Wait()
}

// Exit leaves the monitor. It panics if nobody is inside.
func (m *Monitor) Exit() {
	m.audit.leave("Exit")

	m.passOn()
}

// passOn gives the monitor to a signaller if one waits, and otherwise opens it to newcomers.
func (m *Monitor) passOn() {
	if m.urgentcount > 0 {
		m.urgent.Signal()
	} else {
		m.mutex.Signal()
	}
}
