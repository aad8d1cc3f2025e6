package deadlock

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
)

// Enabled is true under -tags deadlock.
const Enabled = lockgraph.Enabled

// SetHandler sets the function that gets each distinct finding, once. nil restores
// the default, which prints to standard error the first finding of each
// [Report.Signature]. It never ends the process, since another goroutine may legally
// release a lock.
//
// h runs on the goroutine that is about to wait, before it does, so calls of h can
// overlap. It may take locks that are not part of the trouble, which are then not
// checked. It can break a [Cycle] by cancelling the context of one of the waits, so each
// time that goroutines come to wait for each other is a distinct finding. One wait can
// close several cycles, of which the shortest is reported. That wait is the first
// step's, and cancelling it breaks them all.
//
// For [Stuck] alone, h runs on a goroutine of the detector's while the wait goes on, so
// a panic in h ends the process.
func SetHandler(h func(Report)) {
	if h == nil {
		lockgraph.SetHandler(nil)
		return
	}
	lockgraph.SetHandler(func(r lockgraph.Report) { h(public(r)) })
}

// SetName gives a lock the name that reports use in place of its type and first
// use. The keys of a Keyed become name[key]. Under the tag it panics unless
// lock points to a lock that the detector covers, or to a struct that embeds one.
func SetName(lock any, name string) { lockgraph.SetName(lock, name) }

// Ignore keeps a lock out of the findings from now on: none that involves it is
// reported. Use it for a lock that one goroutine takes and another releases. For a
// Keyed it covers every key. It takes the same arguments as [SetName].
func Ignore(lock any) { lockgraph.Ignore(lock) }

// SetTimeout makes a wait for a lock that lasts longer than d a [Stuck] finding, also
// one that has begun already. The wait itself goes on. One hold gives one report,
// however many wait. Waits for a condition, and waits in a testing/synctest bubble,
// are not timed.
//
// 0, the default, is no timeout. The environment variable CERROJO_DEADLOCK_TIMEOUT,
// such as 30s, sets the first value. Under the tag a negative d panics.
func SetTimeout(d time.Duration) { lockgraph.SetTimeout(d) }
