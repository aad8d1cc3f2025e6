package main

import (
	"context"
	"errors"
	"expvar"
	"maps"
	"net/http"
	"time"

	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// This is the file to copy. docs/production.md explains it.

const (
	workers    = 8                      // the queries that the database can run at once
	deadline   = 200 * time.Millisecond // for a request's waits and its work together
	maxDelay   = deadline / 20
	maxWaiting = 40 // what can be served in a quarter of the deadline
)

// The ranks at the database. The lowest is served first.
const urgentRank, batchRank = -1, 1

// A service runs its tenants' queries on one database.
type service struct {
	urgent, batch *semaphore.Fair[string] // each shares a route among the tenants
	workers       *semaphore.Weighted     // puts urgent queries before batch ones
	loads         mutex.Flight[string, settings]
	cache         cache
	db            *database
}

func newService(db *database) *service {
	s := &service{
		urgent:  semaphore.NewFair[string](workers),
		batch:   semaphore.NewFair[string](workers),
		workers: semaphore.NewWeighted(workers),
		db:      db,
	}
	for _, route := range []*semaphore.Fair[string]{s.urgent, s.batch} {
		route.SetMaxDelay(maxDelay)
		route.SetMaxWaiting(maxWaiting)
	}
	s.urgent.SetMaxPerKey(workers / 2) // or one tenant could outrank all batch work
	s.workers.SetMaxDelay(maxDelay)    // the routes bound its queue
	return s
}

func (s *service) routes() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("POST /{tenant}/urgent", s.handler(s.urgent, urgentRank))
	mux.Handle("POST /{tenant}/batch", s.handler(s.batch, batchRank))
	return mux
}

func (s *service) handler(route *semaphore.Fair[string], rank int) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), deadline)
		defer cancel()
		tenant := r.PathValue("tenant") // yours comes from authentication
		answer(w, route.Do(ctx, tenant, 1, func() error {
			settings, err := s.settingsOf(ctx, tenant)
			if err != nil {
				return err
			}
			err = s.workers.AcquirePriority(ctx, 1, rank)
			if err != nil {
				return err
			}
			defer s.workers.Release(1)
			return s.db.query(ctx, settings)
		}))
	}
}

func answer(w http.ResponseWriter, err error) {
	switch {
	case err == nil:
		w.WriteHeader(http.StatusNoContent)
	case errors.Is(err, semaphore.ErrOverloaded), errors.Is(err, semaphore.ErrClosed):
		w.Header().Set("Retry-After", "1")
		w.WriteHeader(http.StatusServiceUnavailable)
	case errors.Is(err, context.DeadlineExceeded):
		w.WriteHeader(http.StatusGatewayTimeout)
	default:
		w.WriteHeader(http.StatusInternalServerError)
	}
}

func (s *service) settingsOf(ctx context.Context, tenant string) (settings, error) {
	if cached, ok := s.cache.get(tenant); ok {
		return cached, nil
	}
	return s.loads.Do(ctx, tenant, func(ctx context.Context) (settings, error) {
		ctx, cancel := context.WithTimeout(ctx, deadline) // it has no caller's deadline
		defer cancel()
		err := s.workers.AcquirePriority(ctx, 1, urgentRank)
		if err != nil {
			return settings{}, err
		}
		defer s.workers.Release(1)
		loaded, err := s.db.load(ctx, tenant)
		if err == nil {
			s.cache.put(tenant, loaded)
		}
		return loaded, err
	})
}

func (s *service) drain(ctx context.Context) error {
	s.batch.Close() // so that it admits nobody while urgent drains
	// The routes go first, since those whom they have admitted still need workers.
	return errors.Join(s.urgent.Shutdown(ctx), s.batch.Shutdown(ctx), s.workers.Shutdown(ctx))
}

func (s *service) metrics() expvar.Func {
	type limiter struct {
		semaphore.Stats
		LongestWait time.Duration
		Tenants     map[string]semaphore.KeyStats
	}
	return func() any {
		return map[string]limiter{
			"urgent":  {s.urgent.Stats(), s.urgent.LongestWait(), maps.Collect(s.urgent.Keys())},
			"batch":   {s.batch.Stats(), s.batch.LongestWait(), maps.Collect(s.batch.Keys())},
			"workers": {s.workers.Stats(), s.workers.LongestWait(), nil},
		}
	}
}
