package rwlock

import (
	"reflect"
	"sync/atomic"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/mutex"
)

// A Seq is a sequence lock around a value of type T. Choose it for a few words that are
// read far more often than written, such as limits or a clock's offset: Load writes no shared
// memory, so readers do not slow each other down, and nothing allocates. The zero value holds
// the zero T. It takes three times the room of a T, and must not be copied after first use.
//
// T must hold no pointer, and so no string, slice, map, channel, function or interface.
// Otherwise every call panics. Use an atomic.Pointer for such a T.
//
// Readers never hold a writer up, and never wait for one: a Load starts again only if a write
// was completed while it copied. Writers take turns, in the order of a mutex.Mutex.
//
// A Store or Update happens before the return of each Load that sees it, and before the next write.
type Seq[T any] struct {
	// version is 0 until T has been checked, and then counts the writes. The value is in
	// copies[version%2]. A writer fills the other copy, so one who stalls stops no reader.
	version cpu.Uint64
	copies  [2]padded[T]
	writers mutex.Mutex
	draft   padded[T] // the writer's own, kept here so that Update does not allocate
	steps   cpu.Word  // stands for the words of copies in an exploration, which cannot see them
}

// A padded is a T that begins and ends on the boundary of a word.
type padded[T any] struct {
	_     [0]uintptr
	value T
}

const wordSize = unsafe.Sizeof(uintptr(0))

// Load returns the value. It is never a mixture of two writes.
func (s *Seq[T]) Load() T {
	var p padded[T]
	for {
		version := s.version.Load()
		if version == 0 {
			s.check()
			continue
		}
		from := unsafe.Pointer(&s.copies[version%2])
		for i := uintptr(0); i < unsafe.Sizeof(p); i += wordSize {
			if cpu.Exploring {
				s.steps.Load()
			}
			// Atomic, so that the processor keeps it between the two looks at the version.
			*word(unsafe.Pointer(&p), i) = atomic.LoadUintptr(word(from, i))
		}
		if s.version.Load() == version {
			return p.value
		}
	}
}

// Store sets the value.
func (s *Seq[T]) Store(v T) {
	s.lock()
	s.draft.value = v
	s.publish()
	s.writers.Unlock()
}

// Update calls f with a copy of the value, and stores what f leaves there, with no other write
// between. Until then Load returns the old value. If f panics, the value stays as it was.
// f must not keep the pointer, nor call Store or Update on s.
func (s *Seq[T]) Update(f func(*T)) {
	if f == nil {
		panic("rwlock: Update with a nil function")
	}
	s.lock()
	defer s.writers.Unlock()
	s.draft = s.copies[s.version.Load()%2] // only writers change it
	f(&s.draft.value)
	s.publish()
}

// Waiting returns how many writers are queued.
func (s *Seq[T]) Waiting() int { return s.writers.Waiting() }

func (s *Seq[T]) lock() {
	if s.version.Load() == 0 {
		s.check()
	}
	s.writers.Lock()
}

// publish makes the draft the value.
func (s *Seq[T]) publish() {
	next := s.version.Load() + 1
	to := unsafe.Pointer(&s.copies[next%2])
	for i := uintptr(0); i < unsafe.Sizeof(s.draft); i += wordSize {
		if cpu.Exploring {
			s.steps.Add(1)
		}
		atomic.StoreUintptr(word(to, i), *word(unsafe.Pointer(&s.draft), i))
	}
	s.version.Store(next)
}

func word(p unsafe.Pointer, offset uintptr) *uintptr { return (*uintptr)(unsafe.Add(p, offset)) }

// check refuses a T with pointers, which a copy by words would hide from the garbage collector.
func (s *Seq[T]) check() {
	if t := reflect.TypeFor[T](); holdsPointer(t) {
		panic("rwlock: Seq of " + t.String() + ", which holds a pointer: use atomic.Pointer")
	}
	s.version.CompareAndSwap(0, 1)
}

func holdsPointer(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return t.Len() > 0 && holdsPointer(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if holdsPointer(field.Type) {
				return true
			}
		}
		return false
	case reflect.Pointer, reflect.UnsafePointer, reflect.String, reflect.Slice, reflect.Map, reflect.Chan, reflect.Func, reflect.Interface:
		return true
	}
	return false
}
