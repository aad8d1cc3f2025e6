//go:build !(amd64 || arm64) || purego || race

package cpu

import "sync/atomic"

// The race detector cannot see into assembly, so it gets these too.

// turnsPerPause makes a portable pause roughly as long as the instruction.
const turnsPerPause = 32

//go:noinline
func pause(n uint32) {
	for range n * turnsPerPause {
		continue
	}
}

// The word is private: a shared one would show the race detector an edge
// between any two goroutines that use a fence.
func fence() {
	var private atomic.Uint32
	private.Add(1)
}

//nolint:unused,nolintlint // under -tags explore only
func storeRelease(p *uint32, v uint32) { atomic.StoreUint32(p, v) }

//nolint:unused,nolintlint // under -tags explore only
func releaseLowByte(p *uint32) { atomic.AndUint32(p, ^uint32(0xFF)) }
