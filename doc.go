// Package cerrojo is the root of a synchronization library: locks, semaphores and
// their relatives, built on compare-and-swap, whose waits can be cancelled. It
// has no code of its own. Import the package of the primitive that you need; the
// README has a table of them.
package cerrojo
