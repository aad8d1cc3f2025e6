package workload

import (
	"math/rand/v2"
	"runtime"
)

// apart returns a T that shares no cache line with anything else.
func apart[T any]() *T {
	return &new(struct {
		_ [cacheLine]byte
		v T
		_ [cacheLine]byte
	}).v
}

// elsewhere calls allocate while a random number of the heap's free slots, of every small size, are taken.
//
// A contended lock's address alone changes its speed, by up to 8% among 64 addresses on an EPYC. Left to itself
// the allocator gives a lock the same address in every other run, and more runs would only confirm its luck.
func elsewhere(allocate func()) {
	const (
		largest = 2 << 10
		spread  = 16 << 10 // bytes of each size, at most
		word    = 8
	)
	// Objects with pointers and those without come from different spans.
	var plain [][]byte
	var pointers [][]*byte
	for size := word; size <= largest; size += max(word, size/16) {
		for range rand.IntN(spread / size) {
			plain, pointers = append(plain, make([]byte, size)), append(pointers, make([]*byte, size/word))
		}
	}
	allocate()
	runtime.KeepAlive(plain)
	runtime.KeepAlive(pointers)
}
