package main

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A server does work on accounts: one request at a time for each account, and a
// bounded number in all.
type server struct {
	accounts mutex.Keyed[string]
	workers  *semaphore.Weighted
	patience time.Duration // how long a request may queue
	work     func(account string)
}

func (s *server) handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /accounts/{account}", s.update)
	return mux
}

func (s *server) update(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), s.patience)
	defer cancel()

	// The account comes first, so that requests that wait for a busy account do
	// not sit on workers that other accounts could use.
	account := r.PathValue("account")
	if err := s.accounts.LockContext(ctx, account); err != nil {
		shed(w, "the account", err)
		return
	}
	defer s.accounts.Unlock(account)

	if err := s.workers.Acquire(ctx, 1); err != nil {
		shed(w, "a worker", err)
		return
	}
	defer s.workers.Release(1)

	s.work(account)
	w.WriteHeader(http.StatusNoContent)
}

func shed(w http.ResponseWriter, what string, err error) {
	w.Header().Set("Retry-After", "1")
	http.Error(w, fmt.Sprintf("waiting for %s: %v", what, err), http.StatusServiceUnavailable)
}
