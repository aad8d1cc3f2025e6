//go:build !wasm

package mutex_test

import (
	"context"
	"os"
	"os/exec"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestAPanicThatNobodyWaitsForEndsTheProcess(t *testing.T) {
	const variable = "MUTEX_TEST_CHILD"
	if testing.Short() {
		t.Skip("an emulator cannot start this program again")
	}
	if os.Getenv(variable) != "" {
		synctest.Test(t, func(t *testing.T) {
			l := newLoad()
			c := Start(wants(t, new(flight), "k", l, 0))
			c.Cancel()
			Returned(t, context.Canceled, c)
			l.end <- explode
		})
		return
	}
	cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), variable+"=1")
	out, err := cmd.CombinedOutput()
	require.Error(t, err, "%s", out)
	require.Contains(t, string(out), "panic: short write")
	require.Contains(t, string(out), "mutex_test.explode(")
}
