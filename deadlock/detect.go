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
// lock points to a lock or semaphore that the detector covers, or to a struct that embeds
// one. Under [Classes], locks with one name are of one class.
func SetName(lock any, name string) { lockgraph.SetName(lock, name) }

// Ignore keeps a lock out of the findings from now on: none that involves it is
// reported. Use it for a lock that one goroutine takes and another releases. For a
// Keyed it covers every key. Under [Classes] it also keeps the lock's whole class out of
// the findings about classes. It takes the same arguments as [SetName].
func Ignore(lock any) { lockgraph.Ignore(lock) }

// SetTimeout makes a wait for a lock that lasts longer than d a [Stuck] finding, even
// if the wait began before this call. The wait itself goes on. Each hold of a lock is
// reported once, however many goroutines wait for it. Waits for a condition, and waits
// in a testing/synctest bubble, are not timed.
//
// 0, the default, is no timeout. The environment variable CERROJO_DEADLOCK_TIMEOUT,
// such as 30s, sets the initial value. Under the tag a negative d panics.
func SetTimeout(d time.Duration) { lockgraph.SetTimeout(d) }

// Exit ends the process with code, or with 1 if code is 0 and there has been a finding,
// whatever the handler did with it. If there were findings, its last lines on standard
// error count them. Without the tag it is os.Exit. It makes findings fail a package's tests:
//
//	func TestMain(m *testing.M) { deadlock.Exit(m.Run()) }
//
// With goleak, pass goleak.Cleanup(deadlock.Exit) to VerifyTestMain.
//
// The environment variable CERROJO_DEADLOCK_EXIT=1 needs no change to the code. With it
// the first finding is printed and ends the process with status 66, and no handler runs.
func Exit(code int) { lockgraph.Exit(code) }

// A Check is a set of the checks that are off by default. See [SetChecks].
type Check uint

const (
	// Classes finds an [Order] between kinds of lock, although no two instances were ever
	// taken both ways. Locks are of one class if one line of your code has taken them, if they
	// are the same field of a struct, or if [SetName] gave them one name. So are the keys of
	// one Keyed. Nesting within a class is no finding.
	//
	// A helper that takes any lock given to it merges no classes. To tell such a helper, the
	// detector reads the source files of the calls. Where it cannot, as under -trimpath, only
	// names and the lines of methods make classes.
	Classes Check = 1 << iota
	// Permits extends [Stuck] to semaphore.Weighted and semaphore.Fair. The report lists where
	// the permits that are out were acquired, grouped by place, oldest first. It knows only
	// those that were acquired while the check was on.
	Permits
	// Holds judges [Stuck] by the hold and not by the wait. It reports a hold that is older
	// than the timeout, and that anybody has waited for, even if all of those gave up. For
	// permits, none has gone out or come back for that long. A queue that moves is then no
	// finding, nor is a lock that has been collected. The report's text gives the age of the hold.
	Holds
)

// SetChecks turns on the checks in c, and turns the others off. None is on by default. The
// environment variable CERROJO_DEADLOCK_CHECKS, such as "classes,holds" or "all", sets the
// initial value. [Permits] and [Holds] need a timeout too: see [SetTimeout]. A check that is
// turned off forgets what it has seen.
//
// Under the tag it panics if c has any other bit.
func SetChecks(c Check) { lockgraph.SetChecks(lockgraph.Check(c)) }
