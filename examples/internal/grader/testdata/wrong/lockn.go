package main

import "github.com/cerrojo-go/cerrojo/explore"

// The filter lock, in plain variables.
func myLockN(_ *explore.Program, n int) (enter, exit func(i int)) {
	level, last := make([]int, n), make([]int, n)
	enter = func(i int) {
		for room := 1; room < n; room++ {
			level[i], last[room] = room, i
			for k := range n {
				for k != i && level[k] >= room && last[room] == i {
				}
			}
		}
	}
	return enter, func(i int) { level[i] = 0 }
}
