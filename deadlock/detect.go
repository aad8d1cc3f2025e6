package deadlock

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
)

// Enabled is true under -tags deadlock.
const Enabled = lockgraph.Enabled

// SetHandler sets the function that is called once for each distinct finding. nil
// restores the default handler, which prints to standard error the first finding with
// each [Report.Signature]. The default handler never ends the process, since some other
// goroutine may still unlock one of the locks, which is legal.
//
// h runs on the goroutine that is about to wait, before it does, so calls of h can
// overlap. h may take locks that are not involved in the finding, and the detector does
// not check those calls.
//
// h can break a [Cycle] by cancelling the context of one of the waits. For that reason
// it is called every time that a cycle forms, even among the same locks. The report's
// first step is the wait that completed the cycle. One wait can complete several cycles
// at once, and only the shortest is reported. Cancelling that wait breaks all of them.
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

// SetTimeout makes a wait for a lock that lasts longer than d a [Stuck] finding, even
// if the wait began before this call. The wait itself goes on. Each hold of a lock is
// reported once, however many goroutines wait for it. Waits for a condition, and waits
// in a testing/synctest bubble, are not timed.
//
// 0, the default, is no timeout. The environment variable CERROJO_DEADLOCK_TIMEOUT,
// such as 30s, sets the initial value. Under the tag a negative d panics.
func SetTimeout(d time.Duration) { lockgraph.SetTimeout(d) }
