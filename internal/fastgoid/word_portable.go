//go:build deadlock && (!(amd64 || arm64) || purego)

package fastgoid

func word(uintptr) uint64 { panic("fastgoid: only assembly can read the runtime's memory") }

func reader() func(offset uintptr) uint64 { return nil }
