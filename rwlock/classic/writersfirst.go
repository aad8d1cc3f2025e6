package classic

import "github.com/cerrojo-go/cerrojo/semaphore/classic"

// WritersFirst is the second solution: once a writer has asked, no new reader gets in until
// every writer has left. Choose it to study what that priority costs: five semaphores.
//
// Writers who overlap starve the readers. Writers go in the order in which they reach w.
// Stallings calls the semaphores x, y, z, rsem and wsem.
type WritersFirst struct {
	audit                 audit
	readcount, writecount int
	mutex1                classic.Semaphore // guards readcount
	mutex2                classic.Semaphore // guards writecount
	mutex3                classic.Semaphore // lets one reader at a time wait for r, so that no writer queues behind many
	r                     classic.Semaphore // held by the writers as a group, or by a reader on its way in
	w                     classic.Semaphore // held by a writer, or by the readers as a group
}

// NewWritersFirst returns an unlocked lock.
func NewWritersFirst() *WritersFirst {
	l := new(WritersFirst)
	l.start()
	return l
}

func (l *WritersFirst) start() { l.audit.startAtOne(&l.mutex1, &l.mutex2, &l.mutex3, &l.r, &l.w) }

// RLock takes a read lock.
//
//go:norace
func (l *WritersFirst) RLock() {
	l.start()
	defer l.audit.arrive().reads()

	l.mutex3.Wait()
	l.r.Wait()
	l.mutex1.Wait()
	l.readcount++
	if l.readcount == 1 {
		l.w.Wait()
	}
	l.mutex1.Signal()
	l.r.Signal()
	l.mutex3.Signal()
}

// RUnlock gives up a read lock. It panics if none is held.
//
//go:norace
func (l *WritersFirst) RUnlock() {
	defer l.audit.stopReading().gone()

	l.mutex1.Wait()
	l.readcount--
	if l.readcount == 0 {
		l.w.Signal()
	}
	l.mutex1.Signal()
}

// Lock takes the write lock. The first writer to ask shuts new readers out.
//
//go:norace
func (l *WritersFirst) Lock() {
	l.start()
	defer l.audit.arrive().writes()

	l.mutex2.Wait()
	l.writecount++
	if l.writecount == 1 {
		l.r.Wait()
	}
	l.mutex2.Signal()
	l.w.Wait()
}

// Unlock gives up the write lock, and panics if that is not held. The last writer out lets the readers in.
//
//go:norace
func (l *WritersFirst) Unlock() {
	defer l.audit.stopWriting().gone()

	l.w.Signal()
	l.mutex2.Wait()
	l.writecount--
	if l.writecount == 0 {
		l.r.Signal()
	}
	l.mutex2.Signal()
}
