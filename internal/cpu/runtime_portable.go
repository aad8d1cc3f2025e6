//go:build purego

package cpu

import "runtime"

func canSpin(int) bool { return Procs() > 1 }

func yieldLocally() { runtime.Gosched() }
