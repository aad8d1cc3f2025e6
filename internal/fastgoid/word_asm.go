//go:build deadlock && (amd64 || arm64) && !purego

package fastgoid

// word loads from the runtime's record of the calling goroutine. The load is in
// assembly, so no pointer into the runtime reaches Go code, checkptr or -race.
func word(offset uintptr) uint64

func reader() func(offset uintptr) uint64 { return word }
