//go:build deadlock

package deadlock_test

import (
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/deadlock"
	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mutex"
)

// With a search for each arc this took minutes. BenchmarkManyLocks has the times.
func TestOrderAmongManyLocksHeldAtOnce(t *testing.T) {
	found, k, m := record(t), new(mutex.Keyed[int]), new(mutex.Mutex)
	random := rand.New(rand.NewPCG(1, 2))
	var keys []int
	for _, n := range append(slices.Repeat([]int{100}, Scale(100)), slices.Repeat([]int{1000}, Scale(20))...) {
		keys = random.Perm(2000)[:n]
		unlock, err := k.LockAll(t.Context(), keys...)
		require.NoError(t, err)
		nest(m)
		unlock()
	}
	found.expect(t)
	m.Lock()
	defer m.Unlock()
	k.Lock(keys[0])
	k.Unlock(keys[0])
	require.Equal(t, deadlock.Order, found.one(t).Kind)
}

func TestLongNamesAreCutAndStayDistinct(t *testing.T) {
	found, k := record(t), named[mutex.Keyed[string]]("k")
	long := strings.Repeat("é", 10_000)
	for _, keys := range [][]string{{long + "a", long + "b"}, {long + "b", long + "a"}} {
		k.Lock(keys[0])
		k.Lock(keys[1])
		k.Unlock(keys[0])
		k.Unlock(keys[1])
	}
	r := found.one(t)
	require.NotEqual(t, r.Steps[0].Holds, r.Steps[1].Holds)
	require.Equal(t, r.Steps[0].Wants, r.Steps[1].Holds)
	for _, s := range r.Steps {
		require.LessOrEqual(t, len(s.Holds), 256)
		require.True(t, utf8.ValidString(s.Holds))
		require.Regexp(t, `^k\[é+\.\.\.[0-9a-f]{16}$`, s.Holds)
	}

	r.Steps[0].Holds = long
	require.Less(t, len(r.DOT()), 2000)
	if dot, err := exec.LookPath("dot"); err == nil && !testing.Short() {
		cmd := exec.Command(dot, "-Tsvg")
		cmd.Stdin = strings.NewReader(r.DOT())
		out, err := cmd.CombinedOutput()
		require.NoError(t, err, string(out))
	}
}
