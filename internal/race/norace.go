//go:build !race

package race

// Enabled is true in a build with the race detector.
const Enabled = false

// An Edge is empty without the race detector.
type Edge struct{}

// Acquire does nothing.
func (*Edge) Acquire() {}

// Release does nothing.
func (*Edge) Release() {}

// Disable does nothing.
func Disable() {}

// Enable does nothing.
func Enable() {}
