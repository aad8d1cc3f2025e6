//go:build deadlock

package fastgoid

import (
	"runtime/debug"
	"slices"

	"github.com/cerrojo-go/cerrojo/internal/goid"
)

const (
	// searched is how many bytes of the record are looked at. In Go 1.26 it has over 400.
	searched = 256
	// witnesses is how many new goroutines must agree.
	witnesses = 8
)

var place, found = find(reader())

// Current returns the caller's goroutine number, as runtime.Stack prints it.
func Current() uint64 {
	if found {
		return word(place)
	}
	return goid.Current()
}

// find returns the offset at which read gives every goroutine its own number.
func find(read func(offset uintptr) uint64) (offset uintptr, ok bool) {
	if read == nil {
		return 0, false
	}
	var offsets []uintptr
	for offset := uintptr(0); offset < searched; offset += 8 {
		offsets = append(offsets, offset)
	}
	// The caller is a witness too: it is older than the others, and has slept.
	for range witnesses {
		left := make(chan []uintptr)
		go func() { left <- agreeing(read, offsets) }()
		offsets = agreeing(read, <-left)
	}
	if len(offsets) != 1 {
		return 0, false
	}
	return offsets[0], true
}

// agreeing keeps the offsets that hold the caller's number, or none if a read faults.
func agreeing(read func(offset uintptr) uint64, offsets []uintptr) []uintptr {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() { _ = recover() }()
	id := goid.Current()
	return slices.DeleteFunc(offsets, func(offset uintptr) bool { return read(offset) != id })
}
