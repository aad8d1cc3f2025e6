//go:build race && !explore

package race

import "runtime"

// Disable hides the caller's synchronization, but not its plain accesses, until Enable.
func Disable() { runtime.RaceDisable() }

// Enable undoes Disable.
func Enable() { runtime.RaceEnable() }
