package profiles

import (
	"sync"
	"testing"
)

type memory struct{ names sync.Map }

func (m *memory) Save(id int, name string) { m.names.Store(id, name) }

func (m *memory) Load(id int) string {
	name, _ := m.names.Load(id)
	return name.(string)
}

func TestRename(t *testing.T) {
	store := new(memory)
	store.Save(1, "old")
	cache := NewCache(store)

	var wg sync.WaitGroup
	wg.Go(func() { cache.Get(1) })
	wg.Go(func() { cache.Rename(1, "new") })
	wg.Wait()

	if name := cache.Get(1); name != "new" {
		t.Errorf("after Rename, Get returns %q", name)
	}
}
