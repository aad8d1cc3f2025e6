package main

import (
	"context"
	"time"

	"github.com/cerrojo-go/cerrojo/atomicx"
	"github.com/cerrojo-go/cerrojo/mutex"
)

// These stand in for your own database and cache.

const (
	workTime  = 10 * time.Millisecond
	cacheTime = time.Second
)

// settings are what a query needs to know of its tenant.
type settings struct{ tenant string }

// A database only takes time.
type database struct {
	work  func(context.Context) error // of one query or load
	loads atomicx.Counter
}

func newDatabase() *database {
	return &database{work: func(ctx context.Context) error { return sleep(ctx, workTime) }}
}

func (db *database) query(ctx context.Context, _ settings) error { return db.work(ctx) }

func (db *database) load(ctx context.Context, tenant string) (settings, error) {
	db.loads.Add(1)
	return settings{tenant}, db.work(ctx)
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// A cache forgets everything once in each cacheTime, which also bounds its memory.
type cache struct {
	mu      mutex.Mutex
	entries map[string]settings
	expires time.Time
}

func (c *cache) get(tenant string) (settings, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s, ok := c.current()[tenant]
	return s, ok
}

func (c *cache) put(tenant string, s settings) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.current()[tenant] = s
}

func (c *cache) current() map[string]settings {
	if now := time.Now(); now.After(c.expires) {
		c.entries, c.expires = map[string]settings{}, now.Add(cacheTime)
	}
	return c.entries
}
