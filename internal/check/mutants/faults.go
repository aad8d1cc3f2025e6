package main

var mutants = []mutant{
	{
		"the parker misses a wake-up that comes first", "internal/wait/parker.go",
		"d.cond.Signal() // the wake-up came first", "", "Lock/Strong/two",
	},
	{
		"a cancelled waiter keeps its grant", "internal/wait/waiter.go",
		"	owed := w.owed || w.lingers\n", "	owed := w.owed || w.lingers\n	w.fate = cancelled\n", "Lock/Weighted/cancel-two",
	},
	{
		"a cancelled head does not serve those behind it", "internal/wait/waiter.go",
		"b = settle()", "", "Semaphore/Weighted/cancelled-head",
	},
	{
		"a cancelled waiter is reused before its wake-up comes", "internal/wait/waiter.go",
		"	if owed {\n		w.SleepOn()", "	if owed && w.lingers {\n		w.SleepOn()", "Lock/Strong/cancel-then-again",
	},
	{
		"the granter serves a context that is done", "internal/wait/gate.go",
		"case w.Dead():", "case false:", "Lock/Mutex/cancel-first",
	},
	{
		"the gate looks before it publishes its queue", "internal/wait/gate.go",
		"g.publish(w.bits())\n		switch {\n		case !r.Free():", "free := r.Free()\n		g.publish(w.bits())\n		switch {\n		case !free:", "Lock/Mutex/two",
	},
	{
		"a head that sleeps again still counts as awake", "internal/wait/gate.go",
		"w.owed, w.claiming = false, true", "w.claiming = true", "Lock/Mutex/two",
	},
	{
		"newcomers ignore a reservation", "internal/wait/lock.go",
		"taken  = Held | Reserved", "taken  = Held", "Lock/Hoare/order",
	},
	{
		"the queue is last in, first out", "internal/wait/list.go",
		"	head.size++\n", "	w.size, l.head = head.size+1, w\n", "Lock/Strong/order",
	},
	{
		"a condition unlocks before it queues", "mutex/cond.go",
		"	c.guard.Lock()\n	c.queue.Push(w)\n	c.queued.StoreRelease(1)\n	c.guard.Unlock()\n\n	c.unlockFor(w)\n",
		"	c.unlockFor(w)\n	c.guard.Lock()\n	c.queue.Push(w)\n	c.queued.StoreRelease(1)\n	c.guard.Unlock()\n", "Cond/signal",
	},
	{
		"a semaphore does not look again after queueing", "semaphore/fifo.go",
		"	b.Append(f.thaw())\n", "	f.guard.Unlock()\n", "Lock/Strong/two",
	},
	{
		"Signal looks for sleepers before it adds the permit", "semaphore/counting.go",
		"		if s.value.CompareAndSwap(v, v+1) {\n			s.gate.Released((*counted)(s))\n",
		"		s.gate.Released((*counted)(s))\n		if s.value.CompareAndSwap(v, v+1) {\n", "Lock/Counting/two",
	},
	{
		"Resize drops its wake-ups", "semaphore/weighted.go",
		"b.Append(f.thaw())", "f.thaw()", "Semaphore/Weighted/cancel-meets-grow",
	},
	{
		"the last reader out does not serve the writer", "rwlock/read.go",
		"l.writers.Released(l)", "", "RWLock/PhaseFair/reader-writer",
	},
	{
		"the last other reader forgets the upgrader", "rwlock/read.go",
		"s/reader == 1:", "s/reader == 0:", "RWLock/PhaseFair/two-upgraders",
	},
	{
		"readers stay stopped by a writer that has left", "rwlock/lock.go",
		"the readers.\n	l.publish()\n", "the readers.\n", "RWLock/WriterPriority/unlock-finds-a-dead-writer",
	},
	{
		"gather reads a slot, and closes it later", "rwlock/shards.go",
		"sum += slots[i].Swap(closed)", "sum += slots[i].Load()\n			slots[i].Store(closed)", "RWLock/Sharded/reader-writer-after",
	},
	{
		"Exit forgets the urgent queue", "monitor/monitor.go",
		"m.urgent.First(); w != nil", "m.urgent.First(); w != nil && self != nil", "Monitor/Hoare/who-runs-next",
	},
	{
		"a cancelled When returns while its predicate runs", "monitor/await.go",
		"			w.Pin()\n", "", "Region/cancel-two",
	},
	{
		"the last arrival trusts its earlier look at its context", "barrier/round.go",
		"{last, c.first}", "{c.first}", "Cyclic/cancel-first",
	},
	{
		"a cancellation breaks a round that has filled", "barrier/round.go",
		"c.guard.Lock(); s.round == c.round", "c.guard.Lock(); true", "Cyclic/cancel-two",
	},
	{
		"a latch does not look again after queueing", "barrier/latch.go",
		"l.release() // the last CountDown may have come and gone", "l.guard.Unlock()", "PhaserAndLatch/Latch",
	},
	{
		"a receive leaves a blocked sender asleep", "mailbox/receive.go",
		"			b.refill(&woken)\n", "", "Mailbox/room",
	},
	{
		"Close forgets the blocked senders", "mailbox/box.go",
		"{&b.senders, &b.receivers}", "{&b.receivers}", "Mailbox/capacity-0",
	},
	{
		"Peterson gives the turn away before it raises its flag", "spinlock/classic/peterson.go",
		"	l.flag[id].Store(up)\n	l.turn.Store(uint32(other))\n", "	l.turn.Store(uint32(other))\n	l.flag[id].Store(up)\n", "Lock/Peterson/two",
	},
	{
		"the bakery does not wait for one who is choosing", "spinlock/classic/bakery.go",
		"	l.choosing[id].Store(up)\n", "", "Lock/Bakery/two",
	},
	{
		"MCS forgets a successor who is about to link in", "spinlock/mcs.go",
		"next = me.successor()", "next = me.next.Load()", "Lock/MCS/three",
	},
}
