package wait

import "context"

// Err returns ctx.Err(). A nil context is misuse, and panics in pkg's name.
func Err(ctx context.Context, pkg string) error {
	if ctx == nil {
		panic(pkg + ": nil context")
	}
	return ctx.Err()
}

// closed looks at a context's channel. Unlike Err it runs no code of the
// user's, so it is safe under a guard.
func closed(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
		return false
	}
}
