package main

// The faults of keys, overload control and Seq.
func init() { mutants = append(mutants, serviceFaults...) }

var serviceFaults = []mutant{
	{
		"LockAll locks in the order of its arguments", "mutex/keyed_all.go",
		"	for range set.members {\n",
		"	slices.SortFunc(set.members, func(a, b member[K]) int { return slices.Index(keys, a.key) - slices.Index(keys, b.key) })\n	for range set.members {\n",
		"KeySet/opposite-orders",
	},
	{
		"LockAll locks a repeated key twice", "mutex/keyed_all.go",
		"n > 0 && s.members[n-1].entry == m.entry", "n < 0", "KeySet/opposite-orders",
	},
	{
		"a cancelled LockAll keeps its first key", "mutex/keyed_all.go",
		"			set.release()\n", "", "KeySet/cancel",
	},
	{
		"a cancelled reader of a key leaves it twice", "rwlock/keyed.go",
		"			k.table.Leave(e)\n", "			k.table.Leave(e)\n			k.table.Leave(e)\n", "RWKeyed/cancel-reader",
	},
	{
		"overload: Close drops its wake-ups", "semaphore/overload.go",
		"ErrClosed)\n	}\n	b.Append(f.thaw())\n	b.Wake()\n", "ErrClosed)\n	}\n	f.thaw()\n", "Overload/cancel-meets-Close",
	},
	{
		"overload: a release opens the fast path after Close", "semaphore/overload.go",
		"return c.closed || c.delay.standing", "return c.delay.standing", "Overload/cancel-meets-Close",
	},
	{
		"overload: an arrival trusts the hint that there is room", "semaphore/overload.go",
		"case !w.Served() && c.full(f.queue.Len()-1):", "case !w.Served() && c.full(f.queue.Len()-2):", "Overload/two-arrive",
	},
	{
		"overload: a cancelled waiter keeps its place in a full queue", "internal/wait/evictable.go",
		"w == nil || !w.Cancelled() {", "true {", "Overload/cancel-before-eviction",
	},
	{
		"overload: an arrival that evicts drops its wake-ups", "semaphore/overload.go",
		"f.end(last, b, ErrOverloaded)", "f.end(last, new(wait.Batch), ErrOverloaded)", "Overload/cancel-meets-eviction",
	},
	{
		"overload: shedding refuses the only waiter", "semaphore/delay.go",
		"			f.free -= w.Data.n\n			f.end(w, b, nil)\n", "			f.end(w, b, ErrOverloaded)\n", "Overload/shedding-leaves",
	},
	{
		"Seq does not look at the version again", "rwlock/seq.go",
		"version == before {", "before > 0 {", "Seq/reader",
	},
	{
		"Seq publishes the version before the words", "rwlock/seq.go",
		"	next := s.version.Load() + 1\n", "	next := s.version.Add(1)\n", "Seq/reader",
	},
	{
		"Seq copies the value before it has the writers' lock", "rwlock/seq.go",
		"	s.lock()\n	defer s.writers.Unlock()\n	s.draft = s.copies[s.version.Load()%2]",
		"	v := s.Load()\n	s.lock()\n	defer s.writers.Unlock()\n	s.draft.value = v", "Seq/two-writers",
	},
}
