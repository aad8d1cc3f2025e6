package atomicx

import "cmp"

// A Variable is anything that a compare-and-swap loop can work on. [Float64] and the
// types of sync/atomic fit. The functions that take one have the same memory ordering
// as its methods.
type Variable[T any] interface {
	Load() T
	CompareAndSwap(old, new T) bool
}

// Update atomically replaces v's value x with f(x), and returns the new value. It calls
// f again whenever another write comes between, so f must have no side effects.
func Update[T any](v Variable[T], f func(T) T) (new T) {
	for {
		old := v.Load()
		new = f(old)
		if v.CompareAndSwap(old, new) {
			return new
		}
	}
}

// StoreMax atomically raises v to x if it is lower. It neither stores nor
// replaces a NaN.
func StoreMax[T cmp.Ordered](v Variable[T], x T) {
	for old := v.Load(); x > old; old = v.Load() {
		if v.CompareAndSwap(old, x) {
			return
		}
	}
}

// StoreMin atomically lowers v to x if it is higher. It neither stores nor
// replaces a NaN.
func StoreMin[T cmp.Ordered](v Variable[T], x T) {
	for old := v.Load(); x < old; old = v.Load() {
		if v.CompareAndSwap(old, x) {
			return
		}
	}
}
