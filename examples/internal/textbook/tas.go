package textbook

import (
	"github.com/cerrojo-go/cerrojo/explore"
)

// TAS is the test-and-set lock.
func TAS(p *explore.Program, _ int) (enter func(int, func()), exit func(int)) {
	taken := explore.NewVar(p, "taken", false)
	enter = func(_ int, doorwayEnds func()) {
		doorwayEnds()
		for taken.Swap(true) {
		}
	}
	exit = func(int) { taken.Store(false) }
	return enter, exit
}

// CAS is the compare-and-swap lock.
func CAS(p *explore.Program, _ int) (enter func(int, func()), exit func(int)) {
	taken := explore.NewVar(p, "taken", false)
	enter = func(_ int, doorwayEnds func()) {
		doorwayEnds()
		for !taken.CompareAndSwap(false, true) {
		}
	}
	exit = func(int) { taken.Store(false) }
	return enter, exit
}
