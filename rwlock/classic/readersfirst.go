package classic

import "github.com/cerrojo-go/cerrojo/semaphore/classic"

// ReadersFirst is the first solution: no reader waits unless a writer is inside, or has been
// let in. Choose it to study the simplest readers-writers lock.
//
// A reader joins those inside without looking for writers, so readers who overlap starve
// them. Writers go in the order in which they reach w.
type ReadersFirst struct {
	audit     audit
	readcount int
	mutex     classic.Semaphore // guards readcount
	w         classic.Semaphore // held by a writer, or by the readers as a group
}

// NewReadersFirst returns an unlocked lock.
func NewReadersFirst() *ReadersFirst {
	l := new(ReadersFirst)
	l.start()
	return l
}

func (l *ReadersFirst) start() { l.audit.startAtOne(&l.mutex, &l.w) }

// RLock takes a read lock. The first reader in shuts the writers out.
//
//go:norace
func (l *ReadersFirst) RLock() {
	l.start()
	defer l.audit.arrive().reads()

	l.mutex.Wait()
	l.readcount++
	if l.readcount == 1 {
		l.w.Wait()
	}
	l.mutex.Signal()
}

// RUnlock gives up a read lock, and panics if none is held. The last reader out lets the writers in.
//
//go:norace
func (l *ReadersFirst) RUnlock() {
	defer l.audit.stopReading().gone()

	l.mutex.Wait()
	l.readcount--
	if l.readcount == 0 {
		l.w.Signal()
	}
	l.mutex.Signal()
}

// Lock takes the write lock.
func (l *ReadersFirst) Lock() {
	l.start()
	defer l.audit.arrive().writes()

	l.w.Wait()
}

// Unlock gives up the write lock. It panics if that is not held.
func (l *ReadersFirst) Unlock() {
	defer l.audit.stopWriting().gone()

	l.w.Signal()
}
