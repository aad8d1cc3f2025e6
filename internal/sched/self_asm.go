//go:build (amd64 || arm64) && !purego

package sched

// self returns the assembler's g, as a value to compare and nothing more.
func self() uint64
