package semaphore

import "context"

// Binary is a semaphore whose value is 0 (closed) or 1 (open). Choose it for an
// event whose repeats should merge, such as "there is work". The zero value is
// closed. It must not be copied after first use.
//
// It is strictly FIFO: nobody passes while an earlier goroutine is queued, not
// even through TryWait.
//
// A Signal happens before the return of the next successful wait, also when it
// finds the semaphore open.
//
// Its twin for study is [github.com/cerrojo-go/cerrojo/semaphore/classic.Binary]. This one adds waits
// that can be tried or cancelled. It also takes no internal lock while nobody has to wait.
type Binary struct {
	permits fifo
}

// NewBinary returns a semaphore that is open or closed.
func NewBinary(open bool) *Binary {
	s := new(Binary)
	if open {
		s.permits.word.Store(1)
	}
	return s
}

// Wait waits until the semaphore is open, and closes it.
func (s *Binary) Wait() {
	_ = s.permits.take(context.Background()) // it cannot be cancelled
}

// WaitContext is Wait, but returns ctx.Err() and changes nothing if ctx is done first.
func (s *Binary) WaitContext(ctx context.Context) error { return s.permits.take(ctx) }

// TryWait closes the semaphore if it is open, and reports whether it did.
func (s *Binary) TryWait() bool { return s.permits.try(1) }

// Signal lets the longest waiter pass, or else leaves the semaphore open. It
// needs no earlier Wait.
func (s *Binary) Signal() { s.permits.signal(1) }

// Value returns 1 if the semaphore is open, and 0 if it is closed.
func (s *Binary) Value() int64 { return s.permits.value() }

// Waiting returns how many goroutines are queued.
func (s *Binary) Waiting() int { return s.permits.waiting() }
