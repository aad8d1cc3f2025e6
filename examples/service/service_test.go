package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func TestShedsWhatWaitsTooLong(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		finish := make(chan struct{})
		s := &server{workers: semaphore.NewWeighted(2), patience: time.Second, work: func(string) { <-finish }}
		send := func(account string) *httptest.ResponseRecorder {
			w := httptest.NewRecorder()
			go s.handler().ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/accounts/"+account, nil))
			synctest.Wait()
			return w
		}
		a, sameAccount, b, noWorker := send("a"), send("a"), send("b"), send("c")
		require.Equal(t, 1, s.accounts.Waiting())
		require.Equal(t, 1, s.workers.Waiting())

		time.Sleep(time.Second)
		synctest.Wait()
		for w, what := range map[*httptest.ResponseRecorder]string{sameAccount: "the account", noWorker: "a worker"} {
			require.Equal(t, http.StatusServiceUnavailable, w.Code)
			require.Equal(t, "waiting for "+what+": context deadline exceeded\n", w.Body.String())
		}

		inTime := send("c")
		close(finish)
		synctest.Wait()
		for _, w := range []*httptest.ResponseRecorder{a, b, inTime} {
			require.Equal(t, http.StatusNoContent, w.Code)
		}
		require.Zero(t, s.workers.InUse())
	})
}

func TestRunAccountsForEveryRequest(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out))
	_, report, _ := strings.Cut(out.String(), "\n")
	var served, shed int
	_, err := fmt.Sscanf(report, "served %d\nshed %d", &served, &shed)
	require.NoError(t, err)
	require.Positive(t, served)
	require.Equal(t, requests, served+shed)
}
