package main

import (
	"context"
	"net/http"

	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A oneQueue is what the service is compared with. It does the same work, but all tenants and
// routes wait in one FIFO queue, and each request that misses the cache loads for itself.
type oneQueue struct {
	workers *semaphore.Weighted
	cache   cache
	db      *database
}

func newPlain(db *database) *oneQueue {
	return &oneQueue{workers: semaphore.NewWeighted(workers), db: db}
}

// newShedding has the service's limits, but cannot choose whom they refuse.
func newShedding(db *database) *oneQueue {
	q := newPlain(db)
	q.workers.SetMaxDelay(maxDelay)
	q.workers.SetMaxWaiting(maxWaiting)
	return q
}

func (q *oneQueue) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /{tenant}/{route}", func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), deadline)
		defer cancel()
		answer(w, q.workers.Do(ctx, 1, func() error { return q.query(ctx, r.PathValue("tenant")) }))
	})
	return mux
}

func (q *oneQueue) query(ctx context.Context, tenant string) (err error) {
	settings, ok := q.cache.get(tenant)
	if !ok {
		settings, err = q.db.load(ctx, tenant)
		if err != nil {
			return err
		}
		q.cache.put(tenant, settings)
	}
	return q.db.query(ctx, settings)
}
