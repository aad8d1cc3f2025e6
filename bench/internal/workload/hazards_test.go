package workload

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOnlyALockWithReadersIsTriedAtOtherSharesOfReads(t *testing.T) {
	families, err := FamiliesWith(map[string]func() sync.Locker{
		"plain":  func() sync.Locker { return new(sync.Mutex) },
		"shared": func() sync.Locker { return new(sync.RWMutex) },
	})
	require.NoError(t, err)
	got := map[string][]float64{}
	for _, f := range families {
		for _, m := range f.Members {
			if m.Role == Yours {
				got[f.Name+"/"+m.Name] = m.WorstReads(Unknown, 0.6)
			}
		}
	}
	require.Equal(t, map[string][]float64{"lock/plain": {0.6}, "lock/shared": {0.6}, "rwlock/plain": {0.6}, "rwlock/shared": {0.98, 0.1}}, got)
}
