//go:build !purego

package cpu

import _ "unsafe" // for go:linkname

// The Go team has frozen these two, since widely used packages link to them: go.dev/issue/67401.

//go:linkname canSpin sync.runtime_canSpin
func canSpin(spins int) bool

//go:linkname yieldLocally runtime.goyield
func yieldLocally()
