// Package profiles has a cache with a bug that go test does not find, even with -race.
package profiles

import "sync"

// A Store is a database of names.
type Store interface {
	Load(id int) string
	Save(id int, name string)
}

// A Cache remembers what it has read from its store.
type Cache struct {
	store Store
	mu    sync.Mutex
	names map[int]string
}

// NewCache returns an empty cache of store.
func NewCache(store Store) *Cache { return &Cache{store: store, names: map[int]string{}} }

// Get returns a user's name. It holds no lock while the store works.
func (c *Cache) Get(id int) string {
	c.mu.Lock()
	name, ok := c.names[id]
	c.mu.Unlock()
	if ok {
		return name
	}
	name = c.store.Load(id)
	c.mu.Lock()
	c.names[id] = name
	c.mu.Unlock()
	return name
}

// Rename changes a user's name.
func (c *Cache) Rename(id int, name string) {
	c.store.Save(id, name)
	c.mu.Lock()
	delete(c.names, id)
	c.mu.Unlock()
}
