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
		"overload: Close drops its wake-ups", "semaphore/shutdown.go",
		"f.failAll(&b, ErrClosed", "f.failAll(new(wait.Batch), ErrClosed", "Overload/cancel-meets-Close",
	},
	{
		"overload: a release opens the fast path after Close", "semaphore/overload.go",
		"f.control.closed || f.control.overloaded", "f.control.overloaded", "Overload/cancel-meets-Close",
	},
	{
		"overload: an arrival trusts the hint that there is room", "semaphore/overload.go",
		"full(f.queue.len()-1)", "full(f.queue.len()-2)", "Overload/two-arrive",
	},
	{
		"overload: a cancelled waiter keeps its place in a full queue", "semaphore/queue.go",
		"live(q.plain.Last)", "q.plain.Last()", "Overload/cancel-before-eviction",
	},
	{
		"overload: an arrival that evicts drops its wake-ups", "semaphore/overload.go",
		"f.end(last, b, ErrOverloaded)", "f.end(last, new(wait.Batch), ErrOverloaded)", "Overload/cancel-meets-eviction",
	},
	{
		"overload: shedding refuses the only waiter", "semaphore/delay.go",
		"	f.serve(b)\n", "	f.failAll(b, ErrOverloaded, func(r *request) bool { return r.old })\n",
		"Overload/shedding-leaves",
	},
	{
		"overload: a better rank is refused for a worse one", "semaphore/delay.go",
		"allOld && q.discipline.spares(l)", "allOld && false", "Overload/shedding-spares",
	},
	{
		"overload: a worse rank's overload spreads to a better one", "semaphore/ranks.go",
		"better != nil && better.level < rank &&", "better != nil &&", "./semaphore SheddingSpares",
	},
	{
		"overload: a wait for a worse rank's holders counts", "semaphore/ranks.go",
		"return q.lastServed > l.level", "return false", "./semaphore SheddingSpares",
	},
	{
		"overload: short waits count", "semaphore/delay.go",
		"case !l.overloaded || now-l.since", "case l.overloaded && now-l.since", "./semaphore ShortWaits",
	},
	{
		"overload: Shutdown does not look whether anything is held", "semaphore/shutdown.go",
		"	f.endShutdowns(&b, s.size.Load())\n", "", "Overload/Shutdown-meets-release",
	},
	{
		"overload: Shutdown returns at the first release", "semaphore/shutdown.go",
		"f.free != size", "f.free == 0", "Overload/Shutdown-waits-for-all",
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
