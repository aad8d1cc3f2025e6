package explore

import (
	"reflect"

	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// A Var is a shared variable. Each call of a method is one step, and one line of a
// trace. T must hold no pointer, channel or interface.
type Var[T comparable] struct {
	v *sched.Var
}

// NewVar returns a variable for this run of the program.
func NewVar[T comparable](_ *Program, name string, initial T) *Var[T] {
	return &Var[T]{thread().NewVar(name, reflect.TypeFor[T](), initial)}
}

// Load returns the value.
func (v *Var[T]) Load() T { return v.v.Load().(T) }

// Store sets the value. Under [TSO] and [PSO], others may not see that at once.
func (v *Var[T]) Store(x T) { v.v.Store(x) }

// Swap sets the value and returns the old one.
func (v *Var[T]) Swap(x T) (old T) {
	return v.v.Modify(func(any) (any, bool) { return x, false }).(T)
}

// CompareAndSwap sets the value to new if it is old, and reports whether it did.
func (v *Var[T]) CompareAndSwap(old, new T) (swapped bool) {
	v.v.Modify(func(x any) (any, bool) {
		if swapped = x.(T) == old; swapped {
			return new, false
		}
		return x, true
	})
	return swapped
}

// Update replaces the value x with f(x), all in one step, and returns the new value. f
// must not use a Var or a primitive.
func (v *Var[T]) Update(f func(T) T) (new T) {
	v.v.Modify(func(x any) (any, bool) {
		new = f(x.(T))
		return new, false
	})
	return new
}
