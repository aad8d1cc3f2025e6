// Package shipped has small tests of the primitives for interleave, which runs them as
// they ship: in the normal build, with their spins, yields, clocks and real sleeps.
// Their random choices follow its seed. A lost wake-up shows as a deadlock.
package shipped
