//go:build (amd64 || arm64) && !purego && !race

package cpu

func pause(n uint32)

func fence()
