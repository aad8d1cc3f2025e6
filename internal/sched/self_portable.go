//go:build !(amd64 || arm64) || purego

package sched

import (
	"runtime"

	"github.com/cerrojo-go/cerrojo/internal/goid"
)

func self() uint64 { return goid.Current() }

func stackHash() (hash uint64) {
	var pcs [maxFrames]uintptr
	for _, pc := range pcs[:runtime.Callers(2, pcs[:])] {
		hash = mix(hash, uint64(pc))
	}
	return hash
}
