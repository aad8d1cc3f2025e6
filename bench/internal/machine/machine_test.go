package machine_test

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestRoundTripNeedsTwoProcessors(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	require.Zero(t, machine.RoundTrip())
}

// More load from elsewhere can only lower the share, so this holds on any machine.
func TestBusyProcessesAreNoticed(t *testing.T) {
	if runtime.GOMAXPROCS(0) < runtime.NumCPU() || runtime.NumCPU() > 16 {
		t.Skip("it would have to fill cores that are not this test's")
	}
	stop, err := machine.StartBusy(3 * runtime.NumCPU())
	require.NoError(t, err)
	defer stop()
	share := new(machine.Gauge).Share()
	require.True(t, machine.Busy(share), share)
}
