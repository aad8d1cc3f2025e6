//go:build race && explore

package race

import (
	"runtime"

	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// Disable hides the caller's synchronization, but not its plain accesses, until Enable.
// In an exploration it hides only the library's, since the scheduler needs its own.
func Disable() {
	if t := sched.Current(); t != nil {
		t.Conceal(1)
	} else {
		runtime.RaceDisable()
	}
}

// Enable undoes Disable.
func Enable() {
	if t := sched.Current(); t != nil {
		t.Conceal(-1)
	} else {
		runtime.RaceEnable()
	}
}
