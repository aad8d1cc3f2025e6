package wait

import (
	"sync"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// Pool recycles the records of waits, so that waiting does not allocate.
type Pool[T any] struct {
	pool sync.Pool
}

// Get returns a zero T, or one as it was given to Put.
func (p *Pool[T]) Get() *T {
	if cpu.Exploring && cpu.Controlled() {
		return p.controlledGet()
	}
	v, ok := p.pool.Get().(*T)
	if !ok {
		v = new(T)
	}
	return v
}

// Put gives v up for reuse.
func (p *Pool[T]) Put(v *T) {
	if cpu.Exploring && cpu.Controlled() {
		p.controlledPut(v)
		return
	}
	p.pool.Put(v)
}

// Singleton returns the one T of the process. It gives a generic type a pool, which
// cannot be declared as a variable for each type argument. It is slow, so keep the result.
func Singleton[T any]() *T {
	v, ok := singletons.Load((*T)(nil))
	if !ok {
		v, _ = singletons.LoadOrStore((*T)(nil), new(T))
	}
	return v.(*T)
}

var singletons sync.Map
