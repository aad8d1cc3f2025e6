//go:build race

package toolcheck_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// sync.RWMutex is here too, to show that the program and its verdicts are fair.
func TestRaceDetectorJudgesReadersAsWithSync(t *testing.T) {
	program := filepath.Join(t.TempDir(), "readers.exe")
	mustGo(t, "testdata/readers", nil, "build", "-race", "-o", program, ".")
	for _, lock := range []string{"sync", "RWMutex", "ReaderPriority", "WriterPriority", "PhaseFair", "Sharded", "Keyed", "ReadersFirst", "WritersFirst"} {
		for _, use := range []string{"right", "wrong", "wrong-after-a-write", "wrong-after-downgrade", "wrong-after-queueing", "wrong-with-try", "wrong-then-many-reads"} {
			cmd := exec.Command(program, lock, use)
			cmd.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0 history_size=7")
			out, err := cmd.CombinedOutput()
			if use == "right" {
				assert.NoError(t, err, "%s: %s", lock, out)
			} else {
				assert.True(t, strings.Contains(string(out), "DATA RACE"), "%s, %s: no report", lock, use)
				assert.NotContains(t, string(out), "/rwlock/", "%s, %s: a report about the lock itself", lock, use)
			}
		}
	}
}
