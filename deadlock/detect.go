package deadlock

import "github.com/cerrojo-go/cerrojo/internal/lockgraph"

// Enabled is true under -tags deadlock.
const Enabled = lockgraph.Enabled

// SetHandler sets the function that gets each distinct finding, once. nil restores
// the default, which prints to standard error and never ends the process, since
// another goroutine may legally release a lock.
//
// h runs on the goroutine that is about to wait, before it does, so calls of h can
// overlap. It may take locks that are not part of the trouble, which are then not
// checked. It can break a [Cycle] by cancelling the context of one of the waits, so each
// time that goroutines come to wait for each other is a distinct finding. One wait can
// close several cycles, of which the shortest is reported. That wait is the first
// step's, and cancelling it breaks them all.
func SetHandler(h func(Report)) {
	if h == nil {
		lockgraph.SetHandler(nil)
		return
	}
	lockgraph.SetHandler(func(r lockgraph.Report) { h(public(r)) })
}

// SetName gives a lock the name that reports use in place of its type and first
// use. The keys of a mutex.Keyed become name[key]. Under the tag it panics unless
// lock points to a lock that the detector covers, or to a struct that embeds one.
func SetName(lock any, name string) { lockgraph.SetName(lock, name) }
