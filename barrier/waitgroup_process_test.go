//go:build !wasm

package barrier_test

import (
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/race"
)

// inChild runs f in a process of its own, which must fail, and returns what that printed.
func inChild(t *testing.T, f func()) string {
	const variable = "BARRIER_TEST_CHILD"
	if testing.Short() {
		t.Skip("an emulator cannot start this program again")
	}
	if os.Getenv(variable) != "" {
		f()
		t.SkipNow()
	}
	cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), variable+"=1", "GORACE=atexit_sleep_ms=0")
	out, err := cmd.CombinedOutput()
	require.Error(t, err, "%s", out)
	return string(out)
}

func TestAPanickingTaskReleasesNoWaiter(t *testing.T) {
	out := inChild(t, func() {
		var g barrier.WaitGroup
		g.Go(func() { panic(counted{&g}) })
		g.Wait()
	})
	require.Contains(t, out, "panic: the count is 1")
}

// The runtime prints a panic after the deferred calls have run.
type counted struct{ g *barrier.WaitGroup }

func (c counted) String() string { return fmt.Sprint("the count is ", c.g.Count()) }

func TestDoneDoesNotHideARaceBetweenTasks(t *testing.T) {
	if !race.Enabled {
		t.Skip("it needs -race")
	}
	out := inChild(t, func() {
		var g barrier.WaitGroup
		shared := 0
		g.Add(3)
		go func() { shared++; g.Done() }()
		go func() {
			locktest.Until(func() bool { return g.Count() < 3 })
			g.Done()
			shared++
			g.Done()
		}()
		g.Wait()
	})
	require.Contains(t, out, "DATA RACE")
}
