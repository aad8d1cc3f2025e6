package main

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) {
	if os.Getenv(workerVariable) != "" || os.Getenv(candidateVariable) != "" {
		main()
		return
	}
	goleak.VerifyTestMain(m, goleak.IgnoreCurrent())
}

func TestOthersGoOn(t *testing.T) {
	t.Parallel()
	var out strings.Builder
	require.NoError(t, run(shareLimit, nil, &out))
	_, after, killed := strings.Cut(out.String(), "worker 0 is KILLED")
	require.True(t, killed)
	require.Equal(t, workers-1, strings.Count(after, fmt.Sprintf("holds for job %d,", jobs)))
}

func TestEachCandidateLeadsInTurn(t *testing.T) {
	t.Parallel()
	var out strings.Builder
	require.NoError(t, run(elect, nil, &out))
	leaders, last := map[string]bool{}, 0
	for _, term := range regexp.MustCompile(`(candidate-\d) leads, with token (\d+)`).FindAllStringSubmatch(out.String(), -1) {
		token, err := strconv.Atoi(term[2])
		require.NoError(t, err)
		require.Greater(t, token, last)
		leaders[term[1]], last = true, token
	}
	require.Len(t, leaders, candidates)
	require.Equal(t, 1, strings.Count(out.String(), "KILLED"))
}
