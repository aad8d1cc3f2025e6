// Package atomicx has what sync/atomic lacks for building locks and lock-free
// counters: the spin hint, a fence, a release store, backoff, a striped counter,
// an atomic float, and compare-and-swap loops.
//
// Every zero value is ready to use, and none may be copied after first use.
package atomicx
