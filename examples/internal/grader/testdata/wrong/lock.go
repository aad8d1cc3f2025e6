package main

import (
	"github.com/cerrojo-go/cerrojo/explore"
)

// No schedule switches between the test and the store of a plain bool.
func myLock(p *explore.Program) (enter, exit func(i int)) {
	busy := false
	enter = func(int) {
		for busy {
			p.Yield()
		}
		busy = true
	}
	exit = func(int) { busy = false }
	return enter, exit
}
