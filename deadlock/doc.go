// Package deadlock detects, prevents and avoids deadlock.
//
// Detection needs no change to a program. Under
//
//	go test -tags deadlock -v ./...
//
// the locks of packages mutex, rwlock, monitor and spinlock report each [Kind] of
// trouble to standard error, or to the function given to [SetHandler]. With
// [SetTimeout] they also report a holder that has ended, or is blocked on anything
// else. [SetChecks] turns on more checks, and [Exit] makes a finding fail the tests.
// Without the tag the locks cost nothing more, and SetHandler, SetTimeout, SetChecks,
// [SetName] and [Ignore] do nothing. The tag hides some races from the race detector, so
// also run -race without the tag.
//
// [LockAll] prevents deadlock, by releasing the locks that it has when it cannot get
// the rest. A [Banker] avoids it, by granting only what leaves a way for everyone to
// finish. Both work with the tag and without. Their misuse panics with a message that
// starts "deadlock:".
package deadlock

const pkg = "deadlock"
