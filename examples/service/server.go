package main

import (
	"context"
	"errors"
	"expvar"
	"net/http"
	"time"

	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

var limiters = expvar.NewMap("limiters")

// A server does work on accounts: one request at a time for each account, and a
// bounded number in all.
type server struct {
	name     string
	accounts mutex.Keyed[string]
	workers  *semaphore.Weighted
}

// newServers returns two servers that differ only in two lines.
func newServers() []*server {
	plain := &server{name: "plain", workers: semaphore.NewWeighted(workers)}
	shedding := &server{name: "shedding", workers: semaphore.NewWeighted(workers)}
	shedding.workers.SetMaxDelay(deadline / 20)
	shedding.workers.SetMaxWaiting(10 * workers) // half of what can be served within a deadline
	return []*server{plain, shedding}
}

func routes(servers []*server) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/debug/", http.DefaultServeMux) // expvar and net/http/pprof register there
	for _, s := range servers {
		mux.Handle("POST /"+s.name+"/accounts/{account}", s)
		limiters.Set(s.name, expvar.Func(func() any { return s.workers.Stats() }))
	}
	return mux
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), deadline)
	defer cancel()
	switch err := s.update(ctx, r.PathValue("account")); {
	case err == nil:
		w.WriteHeader(http.StatusNoContent)
	case errors.Is(err, semaphore.ErrOverloaded), errors.Is(err, semaphore.ErrClosed):
		w.Header().Set("Retry-After", "1")
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
	default:
		http.Error(w, err.Error(), http.StatusGatewayTimeout)
	}
}

func (s *server) update(ctx context.Context, account string) error {
	// The account comes first, so that requests that wait for a busy account do
	// not sit on workers that other accounts could use.
	if err := s.accounts.LockContext(ctx, account); err != nil {
		return err
	}
	defer s.accounts.Unlock(account)

	return s.workers.Do(ctx, 1, func() error {
		select {
		case <-time.After(workTime): // stands for a call to a database
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	})
}
