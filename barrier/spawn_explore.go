//go:build explore

package barrier

import "github.com/cerrojo-go/cerrojo/internal/sched"

// spawn is described in spawn.go.
func spawn(caller string, f func()) {
	switch t := sched.Current(); {
	case t == nil:
		go f()
	case t.ID() == 0: // a wait there would look like a deadlock
		t.Refuse("%s was called from the program's function or from Finally, where no other goroutine runs; "+
			"call it from a goroutine of Program.Go", caller)
	default:
		t.Go(caller, f, false)
	}
}
