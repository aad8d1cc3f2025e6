//go:build explore

package cpu

import "github.com/cerrojo-go/cerrojo/internal/sched"

// The types of atomic.go, with each access a step of the scheduler.
type (
	// Word is an atomic uint32.
	Word = integer[uint32]
	// Int64 is an atomic int64.
	Int64 = integer[int64]
	// Uint64 is an atomic uint64.
	Uint64 = integer[uint64]
)

type integer[T uint32 | int64 | uint64] struct {
	w sched.Word
}

func (i *integer[T]) do(a sched.Access, old, v T) T {
	return T(i.w.Do(a, uint64(old), uint64(v), uint64(^T(0))))
}

func (i *integer[T]) Load() T                      { return i.do(sched.Load, 0, 0) }
func (i *integer[T]) Store(v T)                    { i.do(sched.Store, 0, v) }
func (i *integer[T]) StoreRelease(v T)             { i.do(sched.Store, 0, v) }
func (i *integer[T]) Swap(v T) T                   { return i.do(sched.Swap, 0, v) }
func (i *integer[T]) Add(d T) T                    { return i.do(sched.Add, 0, d) + d }
func (i *integer[T]) Set(bits T)                   { i.do(sched.Or, 0, bits) }
func (i *integer[T]) Clear(bits T)                 { i.do(sched.And, 0, ^bits) }
func (i *integer[T]) ReleaseLowByte()              { i.Clear(0xFF) }
func (i *integer[T]) CompareAndSwap(old, v T) bool { return i.do(sched.CompareAndSwap, old, v) == old }

// Pointer is an atomic *T.
type Pointer[T any] struct {
	p sched.Pointer[T]
}

// Load returns the value.
func (p *Pointer[T]) Load() *T { return p.p.Do(sched.Load, nil, nil) }

// Store sets the value.
func (p *Pointer[T]) Store(v *T) { p.p.Do(sched.Store, nil, v) }

// Swap sets the value and returns the old one.
func (p *Pointer[T]) Swap(v *T) *T { return p.p.Do(sched.Swap, nil, v) }

// CompareAndSwap sets the value to v if it is old, and reports whether it did.
func (p *Pointer[T]) CompareAndSwap(old, v *T) bool {
	return p.p.Do(sched.CompareAndSwap, old, v) == old
}
