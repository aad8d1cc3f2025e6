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
	// the lock and rwlock families. One without RLock and RUnlock methods is held for reads as for writes.
	Locks map[string]func() sync.Locker

	// Write and Read are your own critical sections, which replace the synthetic work of
	// the -inside flag. Write runs where the lock is held exclusively, so it may change
	// shared data. Read runs where several goroutines may be inside at once: under a read
	// lock, or under one of several permits or keys. A workload that needs one of them and
	// finds it nil does the work of -inside.
	Write, Read func()
}

// Main runs bench with the program's arguments, and exits: it has the same flags,
// reports and exit statuses. If c adds anything, then by default only the families that
// the additions affect are run: lock, and perhaps rwlock.
func Main(c Config) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	os.Exit(c.run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}
