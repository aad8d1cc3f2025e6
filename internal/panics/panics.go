// Package panics carries a panic from the goroutine that ran a function to the one for whom it ran.
package panics

// A relayed is the panic of a function that ran on behalf of a waiter, on its way
// to that waiter as the error of a refusal.
type relayed struct{ value any }

func (relayed) Error() string { return "a panic on another goroutine" }

// Catch calls f. If f panics it returns an error to refuse f's owner with.
func Catch(f func()) (err error) {
	returned := false
	defer func() {
		if !returned {
			err = relayed{recover()}
		}
	}()
	f()
	returned = true
	return nil
}

// Raise returns err, unless it came from Catch: then it resumes that panic.
func Raise(err error) error {
	if r, ok := err.(relayed); ok { //nolint:errorlint // it is never wrapped
		panic(r.value)
	}
	return err
}
