//go:build explore

package cpu

import "github.com/cerrojo-go/cerrojo/internal/sched"

// Substep is described in substep.go.
func Substep(receiver any, method string) {
	if t := sched.Current(); t != nil {
		t.Substep(receiver, method)
	}
}

// ID is described in substep.go.
func ID() int {
	if t := sched.Current(); t != nil {
		return t.ID()
	}
	return 0
}
