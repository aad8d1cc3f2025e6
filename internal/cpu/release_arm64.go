//go:build !purego && !race

package cpu

//go:noescape
//nolint:unused,nolintlint // under -tags explore only
func storeRelease(p *uint32, v uint32)

//go:noescape
//nolint:unused,nolintlint // under -tags explore only
func releaseLowByte(p *uint32)
