//go:build deadlock

package deadlock_test

import (
	"testing"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/mutex"
)

// The detector remembers an idle key's order, long after the caller has its buffer back.
func TestKeyIsNotReadPastItsUse(t *testing.T) {
	t.Run("string", func(t *testing.T) { reuseBuffer(t, "k[abc]", func(s string) string { return s }) })
	t.Run("interface", func(t *testing.T) { reuseBuffer(t, "k[abc]", func(s string) any { return s }) })
	t.Run("array", func(t *testing.T) { reuseBuffer(t, "k[{abc}]", func(s string) [1]string { return [1]string{s} }) })
}

func reuseBuffer[K comparable](t *testing.T, name string, key func(string) K) {
	found, k, m := record(t), named[mutex.Keyed[K]]("k"), named[mutex.Mutex]("m")
	buffer := []byte("abc")
	view := key(unsafe.String(&buffer[0], len(buffer)))
	k.Lock(view)
	nest(m)
	k.Unlock(view)
	copy(buffer, "xyz")

	m.Lock()
	defer m.Unlock()
	k.Lock(key("xyz"))
	k.Unlock(key("xyz"))
	found.expect(t)
	k.Lock(key("abc"))
	k.Unlock(key("abc"))
	found.expect(t, "Order m>"+name+" "+name+">m")
}
