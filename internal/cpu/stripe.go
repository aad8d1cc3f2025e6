package cpu

import (
	"math/bits"
	"unsafe"
)

// CacheLine is the distance that keeps two words from slowing each other. Some
// arm64 cores have 128-byte lines, and x86 fetches its 64-byte lines in pairs.
const CacheLine = 128

const (
	stripesPerProc = 8 // so that two running goroutines seldom collide
	maxStripes     = 256
)

// Stripes is a sum spread over cache lines. Its length is a power of two.
type Stripes []Stripe

// Stripe is one term of the sum.
type Stripe struct {
	Quiet
	_ [CacheLine - 8]byte
}

// NewStripes returns stripes sized for the processor count.
func NewStripes() Stripes {
	if Exploring && Controlled() {
		return make(Stripes, 2)
	}
	Recount()
	return make(Stripes, min(1<<bits.Len(uint(Procs()*stripesPerProc-1)), maxStripes))
}

// Mine returns the caller's stripe. It hashes a stack address, which tells
// goroutines apart without the runtime's help. Stacks move, so two calls from
// one goroutine may get different stripes.
func (s Stripes) Mine() *Stripe {
	if Exploring && Controlled() {
		return &s[controlledID()%len(s)]
	}
	var here byte
	const smallestStack, golden = 11, 0x9E3779B1 // log2 bytes; Fibonacci hashing
	h := uint32(uintptr(unsafe.Pointer(&here))>>smallestStack) * golden
	return &s[uint64(h)*uint64(len(s))>>32]
}

// Sum adds the stripes up, one load at a time.
func (s Stripes) Sum() int64 {
	var sum int64
	for i := range s {
		sum += s[i].Load()
	}
	return sum
}
