package atomicx

import "github.com/cerrojo-go/cerrojo/internal/cpu"

// A Counter is an int64 that many goroutines can add to without slowing each other.
// Choose it for statistics that are written often and read seldom. It counts in one
// word until two Adds collide, and from then on in several words on separate cache
// lines, which take 1 to 2 KiB for each processor, 32 KiB at most. It wraps like an
// int64.
//
// Load is exact when no Add is running. Otherwise it includes every Add that happened
// before it, and may or may not include each Add that overlaps it. Do not use a Counter
// to tell another goroutine that other data is ready.
type Counter struct {
	base    cpu.Int64
	stripes cpu.Pointer[cpu.Stripes]
}

// Add adds delta.
func (c *Counter) Add(delta int64) {
	if s := c.stripes.Load(); s != nil {
		s.Mine().Add(delta)
	} else if v := c.base.Load(); !c.base.CompareAndSwap(v, v+delta) {
		c.spread(delta)
	}
	if cpu.Exploring {
		cpu.ChangeSum(c, delta)
	}
}

func (c *Counter) spread(delta int64) {
	s := cpu.NewStripes()
	c.stripes.CompareAndSwap(nil, &s)
	c.base.Add(delta)
}

// Load returns the sum.
func (c *Counter) Load() int64 {
	sum := c.base.Load()
	if s := c.stripes.Load(); s != nil {
		sum += s.Sum()
	}
	if cpu.Exploring {
		cpu.ReadSum(c)
	}
	return sum
}
