//go:build explore

package explore

// Enabled is true under -tags explore.
const Enabled = true
