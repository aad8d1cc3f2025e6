// Package explore runs every interleaving of a small Go program.
//
// A program is a function that makes shared variables ([Var]) and this library's
// primitives, and starts goroutines ([Program.Go]). [Run] calls it again and again,
// each time with another schedule, until one fails or none is left. The primitives
// that run are the ones that ship: under the build tag each of their atomic
// operations, sleeps and clock readings is a step that the scheduler controls.
//
//	go test -tags explore ./...
//
// Without the tag the primitives pay nothing, and Run returns an error.
//
// # What a program must do
//
//   - Make all its state inside its function, and do the same on the same schedule:
//     no real time, randomness or map order.
//   - Share data only in Vars, or in plain variables that this library's primitives
//     protect. Two schedules that differ only in other plain accesses count as one.
//     Package sync/atomic, package sync and channels are not seen at all, so a wrong
//     program that shares data through them can seem to hold.
//   - Block only on this library, and start goroutines only through the Program.
//   - Count nothing in a spin loop. A loop that goes round 1,000 times when it keeps
//     reading the same values is taken to be one. It needs no marking, and its
//     identical rounds are taken to leave no trace outside the Vars.
//
// docs/explore.md has the limits, and what is not modelled.
package explore
