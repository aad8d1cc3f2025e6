package barrier

import (
	"context"
	"errors"
	"fmt"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/panics"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// ErrBroken is what the parties of a [Cyclic] get when another has broken it, or
// Reset has ended their round. Test for it with errors.Is, which finds the cause too.
var ErrBroken = errors.New("barrier: broken")

var errActionExited = errors.New("the action ended its goroutine")

// A brokenError is ErrBroken with its cause. That may be the error of a context,
// which cannot be asked under the guard, and so is asked at the first need.
type brokenError struct {
	known cpu.Pointer[error]
	party wait.Watch
}

func brokenBy(cause error) error {
	e := new(brokenError)
	e.known.Store(&cause)
	return e
}

func (e *brokenError) cause() error {
	if e.known.Load() == nil {
		// If the party's Err panics, that is for the party to learn, when it asks for itself.
		cause := context.Canceled
		_ = panics.Catch(func() { cause = e.party.Err() })
		e.known.Store(&cause)
	}
	return *e.known.Load()
}

func (e *brokenError) Error() string   { return ErrBroken.Error() + ": " + e.cause().Error() }
func (e *brokenError) Unwrap() []error { return []error{ErrBroken, e.cause()} }

// panicked describes what recover returned in an action that did not return.
func panicked(value any) error {
	switch v := value.(type) {
	case nil:
		return errActionExited
	case error:
		return fmt.Errorf("the action panicked: %w", v)
	default:
		return fmt.Errorf("the action panicked: %v", v)
	}
}

// A failure records a round that did not pass. The records form a chain that ends
// in an empty one, which the next failure fills in. A party keeps the end that it
// saw on arrival, and so can find its round however late it looks.
type failure struct {
	round  uint64
	err    error
	filled bool
	next   *failure
}

func (f *failure) find(round uint64) *failure {
	for ; f.next != nil; f = f.next {
		if f.round == round {
			return f
		}
	}
	return nil
}

// errorFor returns what a party of the round gets. A nil f is a round that passed.
func (f *failure) errorFor(ctx context.Context) error {
	switch {
	case f == nil:
		return nil
	case f.filled:
		return f.err
	default:
		return ownOr(ctx, f.err)
	}
}

// ownOr prefers the error of a party's own context.
func ownOr(ctx context.Context, err error) error {
	if own := wait.Err(ctx, pkg); own != nil {
		return own
	}
	return err
}
