package rwlock

// Eager is a Sharded that spreads its count again at the first read after a write.
type Eager struct{ Sharded }

func NewEager() *Eager { return new(Eager) }

func (l *Eager) Unlock() {
	l.shards.reads.Store(0)
	l.Sharded.Unlock()
}

func (l *Sharded) IsSpread() bool { return isSpread(&l.rw) }
