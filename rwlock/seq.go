package rwlock

import (
	"reflect"
	"runtime"
	"sync/atomic"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/race"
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
// Readers never hold a writer up, and never wait for one: a Load starts again only if a
// write was completed while it copied. Writers exclude each other, and queue as they
// would on a mutex.Mutex.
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

// copiesPlainly is true where an ordinary copy stays between the two looks at the version: x86
// keeps loads in order, and stores. That copy is much faster, but the race detector would report
// it, though a torn one is thrown away. Elsewhere each word is copied atomically.
const copiesPlainly = runtime.GOARCH == "amd64" && !race.Enabled && !cpu.Exploring

// exploredPlainly reports whether an exploration runs the plain copy. It cannot stop inside
// one, so it does that only for a T of one word, which cannot tear.
func (s *Seq[T]) exploredPlainly() bool { return !race.Enabled && len(s.draft.words()) == 1 }

// Generic code is compiled in the user's package. Unless that imports sync/atomic, the compiler
// can inline a method from there only if this package has, and without this one Load would not inline.
var _ = new(atomic.Uint64).Load()

// Load returns the value. It is never a mixture of two writes.
func (s *Seq[T]) Load() (v T) {
	version := s.version.Load()
	if version == 0 { // a call inside the loop would make the caller save its registers every time
		cheaply(checkType, &s.version, (*T)(nil))
	}
	for {
		if copiesPlainly || cpu.Exploring && s.exploredPlainly() {
			if cpu.Exploring {
				s.steps.Load()
			}
			v = s.copies[version%2].value
		} else {
			v = s.loadWords(&s.copies[version%2])
		}
		before := version
		version = s.version.Load()
		if version == before {
			return
		}
	}
}

// cheaply calls f. The compiler counts the call of a parameter as cheap, so Load still inlines.
func cheaply(f func(*cpu.Uint64, any), version *cpu.Uint64, pointer any) { f(version, pointer) }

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
		checkType(&s.version, (*T)(nil))
	}
	s.writers.Lock()
}

// publish makes the draft the value.
func (s *Seq[T]) publish() {
	next := s.version.Load() + 1
	if copiesPlainly || cpu.Exploring && s.exploredPlainly() {
		if cpu.Exploring {
			s.steps.Add(1)
		}
		s.copies[next%2] = s.draft
	} else {
		s.storeWords(&s.copies[next%2])
	}
	s.version.Store(next)
}

// loadWords and storeWords use sync/atomic, since the words of a T are not cpu's types. An
// exploration sees each access as a step on s.steps.
func (s *Seq[T]) loadWords(from *padded[T]) T {
	var p padded[T]
	for i := range p.words() {
		if cpu.Exploring {
			s.steps.Load()
		}
		p.words()[i] = atomic.LoadUintptr(&from.words()[i])
	}
	return p.value
}

func (s *Seq[T]) storeWords(to *padded[T]) {
	for i, word := range s.draft.words() {
		if cpu.Exploring {
			s.steps.Add(1)
		}
		atomic.StoreUintptr(&to.words()[i], word)
	}
}

func (p *padded[T]) words() []uintptr {
	return unsafe.Slice((*uintptr)(unsafe.Pointer(p)), unsafe.Sizeof(*p)/unsafe.Sizeof(uintptr(0)))
}

// checkType is given a nil *T. It starts the version, unless T has pointers: a torn copy of
// one, or one made by words, would mislead the garbage collector.
func checkType(version *cpu.Uint64, pointer any) {
	if t := reflect.TypeOf(pointer).Elem(); holdsPointer(t) {
		panic("rwlock: Seq of " + t.String() + ", which holds a pointer: use atomic.Pointer")
	}
	version.CompareAndSwap(0, 1)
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
