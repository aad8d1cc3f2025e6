//go:build !explore

package wait

// What a primitive tells an exploration about itself. Here it compiles to nothing.

// Covers says that the section which the caller has just begun under g changes nothing
// that cannot be reached from owner, a pointer. An exploration can then see that a
// round of a polling loop has changed nothing. Without it, such a loop gets no proof.
func (*Guard) Covers(any) {}

// About says which object a call is a method of, for one that works through another,
// as a condition does through its monitor. A trace then has its name.
func About(any) {}
