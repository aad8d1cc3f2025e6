// Package source reads an explored program's Go source, for the two things that
// running it cannot show.
//
// One is whether it shares state in a way that the scheduler cannot see, such as a
// sync.Mutex or a channel (unseen.go). The other is whether a round of a loop leaves
// a trace in ordinary variables, as tries++ does (judge.go, effects.go). Each answer
// errs on the side of doubt, which costs a proof and never gives a false one.
//
// Only the program's own module and this library's public packages are type-checked
// (load.go). The rest is known by name alone, so a package takes milliseconds to read.
package source
