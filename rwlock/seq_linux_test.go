//go:build (amd64 || arm64) && !deadlock && !race

package rwlock_test

import (
	"os"
	"runtime/debug"
	"syscall"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/rwlock"
)

// A plain copy is one step to a model check, and a hammer needs luck to land inside one. A page
// that may not be written stops the writer there every time, in the code that ships.
//
// It is not for the deadlock detector's locks, whose pointers the collector would not see in mapped
// memory. Nor is it for the race detector or 32-bit processors, whose atomic stores are calls into
// the runtime that do not expect a fault.
func TestSeqIsWholeWhereverAWriterStops(t *testing.T) {
	page := os.Getpagesize()
	if page > 16<<10 {
		stopWriters[[128 << 10]byte](t, page)
	} else {
		stopWriters[[32 << 10]byte](t, page)
	}
}

// stopWriters stops a write at each page of a Seq in turn. A T covers two pages or more.
func stopWriters[T [32 << 10]byte | [128 << 10]byte](t *testing.T, page int) {
	filled := func(b byte) (v T) {
		for i := range len(v) {
			v[i] = b
		}
		return v
	}
	old, next := filled(1), filled(2)
	pages := (int(unsafe.Sizeof(rwlock.Seq[T]{})) + page - 1) / page
	memory, err := syscall.Mmap(-1, 0, pages*page, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	require.NoError(t, err)
	defer func() { require.NoError(t, syscall.Munmap(memory)) }()
	s := (*rwlock.Seq[T])(unsafe.Pointer(&memory[0]))

	for name, write := range map[string]func(){
		"Store":  func() { s.Store(next) },
		"Update": func() { s.Update(func(v *T) { *v = next }) },
	} {
		for earlier := 1; earlier <= 2; earlier++ { // each copy has its turn as the current one
			stops := 0
			for i := range pages {
				clear(memory)
				for range earlier {
					s.Store(old)
				}
				want := next
				if stopsAt(t, memory[i*page:][:page], write) {
					want = old
					stops++
				}
				require.True(t, s.Load() == want, "%s after %d writes, with page %d of %d read-only", name, earlier, i, pages)
			}
			require.GreaterOrEqual(t, stops, 2, "no write was stopped halfway")
		}
	}
}

// stopsAt calls write, and reports whether that ended at a store to page.
func stopsAt(t *testing.T, page []byte, write func()) (stopped bool) {
	require.NoError(t, syscall.Mprotect(page, syscall.PROT_READ))
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		require.NoError(t, syscall.Mprotect(page, syscall.PROT_READ|syscall.PROT_WRITE))
		if fault := recover(); fault != nil {
			require.Implements(t, (*interface{ Addr() uintptr })(nil), fault)
			stopped = true
		}
	}()
	write()
	return false
}
