package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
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

func clientOf(h http.Handler) *http.Client { return &http.Client{Transport: direct{h}} }

// nowhere is the base of a direct client's URLs.
const nowhere = "http://127.0.0.1"

type row struct{ quiet, urgent, noisy, goodput, refused, late, loads int }

func rowOf(t *testing.T, out, name string) (r row) {
	_, rest, _ := strings.Cut(out, "\n"+name+" ")
	_, err := fmt.Sscanf(rest, "%d%% %d%% %d%% %d%% %d %d %d", &r.quiet, &r.urgent, &r.noisy, &r.goodput, &r.refused, &r.late, &r.loads)
	require.NoError(t, err, out)
	return r
}

func get(t *testing.T, h http.Handler, path string) []byte {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
	require.Equal(t, http.StatusOK, w.Code)
	return w.Body.Bytes()
}

func TestTheTable(t *testing.T) {
	_, contenders := newContenders()
	h := mount(contenders)
	var out strings.Builder
	synctest.Test(t, func(t *testing.T) {
		require.NoError(t, compare(t.Context(), &out, clientOf(h), nowhere, contenders, time.Second))
	})
	t.Log(out.String())
	plain, shedding, service := rowOf(t, out.String(), "plain"), rowOf(t, out.String(), "shedding"), rowOf(t, out.String(), "service")
	require.Less(t, max(plain.quiet, plain.urgent, plain.goodput), 20)
	require.Zero(t, plain.refused)
	require.Less(t, max(shedding.quiet, shedding.urgent), 60)
	require.GreaterOrEqual(t, min(shedding.goodput, service.goodput), 90)
	require.GreaterOrEqual(t, min(service.quiet, service.urgent), 99)
	require.Zero(t, shedding.late+service.late)
	require.Less(t, service.loads, shedding.loads)

	var vars struct {
		Limiters struct {
			Plain, Shedding semaphore.Stats
			Service         map[string]semaphore.Stats
		}
	}
	require.NoError(t, json.Unmarshal(get(t, h, "/debug/vars"), &vars))
	require.Greater(t, vars.Limiters.Plain.WaitTime, time.Duration(vars.Limiters.Plain.Waits)*deadline/2)
	require.GreaterOrEqual(t, vars.Limiters.Shedding.Refused, int64(shedding.refused))
	require.GreaterOrEqual(t, vars.Limiters.Service["batch"].Refused, int64(service.refused))
	require.Contains(t, string(get(t, h, "/debug/pprof/mutex?debug=1")), "--- mutex:")
}

func TestRunsOnLoopback(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out, 50*time.Millisecond, 0))
	require.Contains(t, out.String(), "counters: http://127.0.0.1:")
	for _, name := range []string{"plain", "shedding", "service"} {
		rowOf(t, out.String(), name)
	}
}

func TestAnInterruptEndsTheRun(t *testing.T) {
	require.NoError(t, run(locktest.Dead(), new(strings.Builder), time.Hour, time.Hour))
}

func TestServeAnswersWhatItHasAdmitted(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	working, finish := make(chan struct{}), make(chan struct{})
	s := newService(&database{work: func(context.Context) error { close(working); <-finish; return nil }})
	// The service's own handler has a deadline, which a slow machine could miss.
	handler := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer(w, s.batch.Do(r.Context(), "a", 1, func() error { return s.db.query(r.Context(), settings{}) }))
	})
	server := locktest.Go(func(ctx context.Context) error { return serve(ctx, listener, handler, s.drain) })

	send := post(&http.Client{Transport: &http.Transport{DisableKeepAlives: true}}, "http://"+listener.Addr().String())
	var admitted int
	request := locktest.Go(func(ctx context.Context) (err error) { admitted, err = send(ctx); return err })
	<-working
	server.Cancel()
	locktest.Until(func() bool { return s.batch.Do(t.Context(), "b", 0, func() error { return nil }) != nil })
	status, err := send(t.Context())
	require.NoError(t, err)
	require.Equal(t, http.StatusServiceUnavailable, status)

	close(finish)
	require.NoError(t, request.Err())
	require.Equal(t, http.StatusNoContent, admitted)
	require.NoError(t, server.Err())
}
