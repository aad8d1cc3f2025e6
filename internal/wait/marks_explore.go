//go:build explore

package wait

import "github.com/cerrojo-go/cerrojo/internal/sched"

// Covers is described in marks.go.
func (g *Guard) Covers(owner any) {
	if t := sched.Current(); t != nil {
		t.Covers(&g.hook.guard, owner)
	}
}

// About is described in marks.go.
func About(object any) {
	if t := sched.Current(); t != nil {
		t.About(object)
	}
}
