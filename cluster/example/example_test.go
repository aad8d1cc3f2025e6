package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) {
	if _, worker := os.LookupEnv(workerVariable); worker {
		main()
		return
	}
	goleak.VerifyTestMain(m, goleak.IgnoreCurrent())
}

func TestOthersGoOn(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(nil, &out))
	_, after, killed := strings.Cut(out.String(), "worker 0 is KILLED")
	require.True(t, killed)
	require.Equal(t, workers-1, strings.Count(after, fmt.Sprintf("holds for job %d,", jobs)))
}
