// Package source reads an explored program's Go source, for the two things that
// running it cannot show.
//
// One is whether it shares state in a way that the scheduler cannot see, such as a
// sync.Mutex or a channel (unseen.go). The other is whether a round of a loop leaves a
// trace in ordinary variables, as tries++ does (judge.go, effects.go). When in doubt,
// both analyses assume the worst. That can deny a correct program its proof, but never
// proves a wrong one.
//
// Only the program's own module and this library's public packages are type-checked
// (load.go). The rest is known by name alone, so a package takes milliseconds to read.
package source
