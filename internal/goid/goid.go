// Package goid tells goroutines apart by the number that runtime.Stack prints.
package goid

import "runtime"

// Current returns the caller's goroutine number. It takes a few microseconds.
func Current() (id uint64) {
	var buf [32]byte
	header := buf[:runtime.Stack(buf[:], false)]
	for _, c := range header[len("goroutine "):] {
		if c < '0' || c > '9' {
			break
		}
		id = 10*id + uint64(c-'0')
	}
	return id
}
