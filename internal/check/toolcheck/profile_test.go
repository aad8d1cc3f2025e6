package toolcheck_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A sample of the profile's text form: its delay in cycles, and its stack.
var sample = regexp.MustCompile(`(?m)^(\d+) \d+ @.*\n((?:#.*\n)+)`)

// delayOf adds up the seconds that a mutex profile charges to stacks with that function.
func delayOf(t *testing.T, profile, function string) (seconds float64) {
	_, rest, _ := strings.Cut(profile, "cycles/second=")
	var perSecond float64
	_, err := fmt.Sscan(rest, &perSecond)
	require.NoError(t, err, profile)
	for _, s := range sample.FindAllStringSubmatch(profile, -1) {
		if strings.Contains(s[2], function) {
			cycles, err := strconv.ParseFloat(s[1], 64)
			require.NoError(t, err)
			seconds += cycles / perSecond
		}
	}
	return seconds
}

// The bounds are the program's own readings, so a slow machine moves them with the profile.
func TestMutexProfileChargesTheHolder(t *testing.T) {
	program := filepath.Join(t.TempDir(), "profiled.exe")
	mustGo(t, "testdata/profiled", nil, "build", "-o", program, ".")
	locks := []string{"Mutex", "mutex.Keyed", "Mesa", "Hoare", "Await", "Counting"}
	for _, l := range []string{"RWMutex", "rwlock.Keyed", "PhaseFair", "Sharded", "ReaderPriority", "WriterPriority"} {
		locks = append(locks, l, l+"-read")
	}
	for _, lock := range locks {
		for _, wait := range []string{"plain", "context"} {
			t.Run(lock+"/"+wait, func(t *testing.T) {
				t.Parallel()
				out, err := exec.Command(program, lock, wait).CombinedOutput()
				require.NoError(t, err, string(out))
				var least, most float64
				_, err = fmt.Sscan(string(out), &least, &most)
				require.NoError(t, err)
				if lock == "Counting" { // a wait for an event is no contention
					assert.Less(t, delayOf(t, string(out), "main.culprit"), least/2, string(out))
					return
				}
				const clocksDiffer = 0.05
				delay := delayOf(t, string(out), "main.culprit")
				assert.Greater(t, delay, least*(1-clocksDiffer), string(out))
				assert.Less(t, delay, most*(1+clocksDiffer), string(out))
			})
		}
	}
}
