//go:build !race

package cpu

// Quiet is an Int64 that the race detector does not take for synchronization.
type Quiet = Int64
