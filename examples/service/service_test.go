package main

import (
	"encoding/json"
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

// direct calls a handler without a network, which a bubble could not wait for.
type direct struct{ http.Handler }

func (d direct) RoundTrip(r *http.Request) (*http.Response, error) {
	w := httptest.NewRecorder()
	d.ServeHTTP(w, r.Clone(r.Context()))
	return w.Result(), nil
}

type row struct{ served, refused, late, goodput int }

func rowOf(t *testing.T, out, name string) (r row) {
	_, rest, _ := strings.Cut(out, "\n"+name+" ")
	_, err := fmt.Sscanf(rest, "%d %d %d %d%%", &r.served, &r.refused, &r.late, &r.goodput)
	require.NoError(t, err, out)
	return r
}

func get(t *testing.T, h http.Handler, path string) []byte {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
	require.Equal(t, http.StatusOK, w.Code)
	return w.Body.Bytes()
}

func TestSheddingKeepsTheGoodput(t *testing.T) {
	servers := newServers()
	h := routes(servers)
	var out strings.Builder
	synctest.Test(t, func(t *testing.T) {
		require.NoError(t, compare(t.Context(), &out, &http.Client{Transport: direct{h}}, "http://127.0.0.1", servers, time.Second))
	})
	plain, shedding := rowOf(t, out.String(), "plain"), rowOf(t, out.String(), "shedding")
	require.Less(t, plain.goodput, 20)
	require.Zero(t, plain.refused)
	require.GreaterOrEqual(t, shedding.goodput, 90)
	require.Zero(t, shedding.late)

	var vars struct{ Limiters map[string]semaphore.Stats }
	require.NoError(t, json.Unmarshal(get(t, h, "/debug/vars"), &vars))
	require.Positive(t, vars.Limiters["plain"].Cancelled)
	require.GreaterOrEqual(t, vars.Limiters["shedding"].Refused, int64(shedding.refused))
	require.Contains(t, string(get(t, h, "/debug/pprof/mutex?debug=1")), "--- mutex:")
}

func TestRunsOnLoopback(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out, 50*time.Millisecond, 0))
	require.Contains(t, out.String(), "Stats: http://127.0.0.1:")
	rowOf(t, out.String(), "plain")
	rowOf(t, out.String(), "shedding")
}
