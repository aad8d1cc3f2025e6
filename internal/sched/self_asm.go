//go:build (amd64 || arm64) && !purego

package sched

// self returns the assembler's g, as a value to compare and nothing more.
func self() uint64

// stackHash hashes the return addresses on the caller's stack. It follows the frame
// pointers, which is some fifty times as fast as runtime.Callers.
func stackHash() uint64
