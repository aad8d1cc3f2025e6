//go:build purego

package cpu

import "runtime"

func canSpin(int) bool { return parallel() }

func yieldLocally() { runtime.Gosched() }
