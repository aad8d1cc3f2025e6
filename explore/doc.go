// Package explore runs every interleaving of a small Go program.
//
// A program is a function that makes shared variables ([Var]) and this library's
// primitives, and starts goroutines ([Program.Go]). [Run] calls it again and again,
// each time with another schedule, until one fails or none is left. Each access to a
// Var is a step, and so is each call of a primitive, until it blocks. The primitives
// that run are the ones that ship, and [InsidePrimitives] searches their steps too.
//
//	go test -tags explore ./...
//
// Without the tag the primitives pay nothing, and Run returns an error.
//
// # What a program must do
//
//   - Create all its state inside its function, and behave the same whenever the
//     schedule is the same. So it must not depend on real time, randomness or map
//     order.
//   - Share data only in Vars, or in plain variables that Vars or this library's
//     primitives protect. Add -race to find a plain variable that is not protected.
//   - Block only on this library, and start goroutines only through the Program.
//   - Not count the rounds of an unbounded loop, as "for !x.Load() { tries++ }" does.
//     Any other spin loop can be written as usual.
//
// Run reads the program's source. One that makes its state from package sync, package
// sync/atomic, channels, timers or derived contexts, that depends on chance, or that counts in
// a spin loop, is still searched, but the result is not [Result.Complete], so it is no proof.
// One that uses the go statement gets an error. In both cases the message names the line. The
// command interleave tests such code as it is.
//
// docs/explore.md has the limits, and what is not modelled.
package explore
