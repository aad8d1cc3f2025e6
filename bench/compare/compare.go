// Package compare is the bench command as a library, for measuring your own locks and
// your own critical sections beside this library's locks and their peers.
package compare

import (
	"context"
	"os"
	"os/signal"
	"sync"
	"syscall"
)

// A Config is what you add to bench. The zero Config adds nothing.
type Config struct {
	// Locks are your own, by the names that reports and the -locks flag will use. Each
	// function is called for every run, and returns a new, unlocked lock. All of them join
	// the lock family. One that has RLock and RUnlock methods joins the rwlock family too.
	Locks map[string]func() sync.Locker

	// Write and Read are your own sections, which run in place of the work of -inside.
	// Write runs where the holder is alone, so it may change shared data. Read runs where
	// others may hold the lock too: under a read lock, or one of several permits or keys.
	// Where the one that is needed is nil, -inside applies.
	Write, Read func()
}

// Main runs bench with the program's arguments, and exits: it has the same flags, reports
// and exit statuses. If c adds anything, the families that run by default are the two it
// bears on, lock and rwlock.
func Main(c Config) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	os.Exit(c.run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}
