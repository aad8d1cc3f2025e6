package locktest

import (
	"runtime"
	"sync/atomic"
)

// StoresPassed runs the store-buffering litmus test. In each round two goroutines
// call step, which must set mine to 1 and then return the value of yours. It
// counts the rounds in which both got 0, which no interleaving explains.
func StoresPassed[W any](rounds int, step func(mine, yours *W) uint32) (passed int) {
	type round struct {
		arrived atomic.Int32
		flag    [2]struct {
			_    [128]byte
			word W
		}
		saw [2]uint32
	}
	all := make([]round, rounds)
	Each(2, func(me int) {
		for i := range all {
			r := &all[i]
			r.arrived.Add(1)
			for looks := 0; r.arrived.Load() < 2; looks++ {
				if looks > 1000 { // a yield at once would put the two out of step
					runtime.Gosched()
				}
			}
			r.saw[me] = step(&r.flag[me].word, &r.flag[1-me].word)
		}
	})
	for i := range all {
		if all[i].saw == [2]uint32{} {
			passed++
		}
	}
	return passed
}
