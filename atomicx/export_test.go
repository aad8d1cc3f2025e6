package atomicx

// Spread is the Add that has met another.
func (c *Counter) Spread(delta int64) { c.spread(delta) }
