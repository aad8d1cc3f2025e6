//go:build explore

package explore_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A count that only steers speed would multiply the states of a program that never ends.
func TestHeuristicsAddNoStates(t *testing.T) {
	r := explore.Test(t, func(p *explore.Program) {
		s := semaphore.NewStrong(1)
		p.Name("s", s)
		for _, name := range []string{"A", "B", "C"} {
			p.Forever(name, func() { s.Wait(); s.Signal() })
		}
	}, explore.MaxSchedules(6000))
	require.True(t, r.Complete())
}
