//go:build (amd64 || arm64) && !purego && !race

package cpu

func pause(n uint32)

func fence()

//go:noescape
//nolint:unused,nolintlint // under -tags explore only
func storeRelease(p *uint32, v uint32)

//go:noescape
//nolint:unused,nolintlint // under -tags explore only
func releaseLowByte(p *uint32)
