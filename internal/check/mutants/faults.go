package main

var mutants = []mutant{
	{
		"the parker misses a wake-up that comes first", "internal/wait/parker.go",
		"p.cond.Signal() // the wake-up came first", "", "Lock/Strong/two",
	},
	{
		"a cancelled waiter keeps its grant", "internal/wait/waiter.go",
		"	awaited := w.notified || w.pinned\n", "	awaited := w.notified || w.pinned\n	w.outcome = cancelled\n", "Lock/Weighted/cancel-two",
	},
	{
		"a cancelled head does not serve those behind it", "internal/wait/waiter.go",
		"b = settle()", "", "Semaphore/Weighted/cancelled-head",
	},
	{
		"a cancelled waiter is reused before its wake-up comes", "internal/wait/waiter.go",
		"if awaited {", "if awaited && w.pinned {", "Lock/Strong/cancel-then-again",
	},
	{
		"the granter serves a context that is done", "internal/policy/gate.go",
		"case w.Cancelled():", "case false:", "Lock/Mutex/cancel-first",
	},
	{
		"the gate looks before it publishes its queue", "internal/policy/gate.go",
		"g.publish(bitsOf(w), headBits)\n		switch {\n		case !r.Free():", "free := r.Free()\n		g.publish(bitsOf(w), headBits)\n		switch {\n		case !free:", "Lock/Mutex/two",
	},
	{
		"a head that sleeps again still counts as awake", "internal/policy/gate.go",
		"		w.Rearm()\n", "", "Lock/Mutex/two",
	},
	{
		"newcomers ignore a reservation", "internal/policy/lock.go",
		"taken  = Held | Starving", "taken  = Held", "Lock/Hoare/order",
	},
	{
		"the queue is last in, first out", "internal/wait/list.go",
		"	head.count++\n", "	w.count, l.head = head.count+1, w\n", "Lock/Strong/order",
	},
	{
		"a condition unlocks before it queues", "mutex/cond.go",
		"	c.guard.Lock()\n	c.queue.Push(w)\n	c.queued.StoreRelease(1)\n	c.guard.Unlock()\n\n	c.unlockFor(w)\n",
		"	c.unlockFor(w)\n	c.guard.Lock()\n	c.queue.Push(w)\n	c.queued.StoreRelease(1)\n	c.guard.Unlock()\n", "Cond/signal-context",
	},
	{
		"a semaphore does not look again after queueing", "semaphore/fifo.go",
		"	f.convoy.Joined()\n	f.thaw().Wake()\n", "	f.guard.Unlock()\n", "Lock/Strong/two",
	},
	{
		"Signal looks for sleepers before it adds the permit", "semaphore/counting.go",
		"		if s.value.CompareAndSwap(v, v+1) {\n			s.signalled(v + 1)\n",
		"		s.signalled(v + 1)\n		if s.value.CompareAndSwap(v, v+1) {\n", "Lock/Counting/two",
	},
	{
		"a spare permit is handed over with no wake-up", "semaphore/counting.go",
		"c.gate.GrantHead(c, &b)", "c.gate.GrantHead(c, new(wait.Batch))", "Semaphore/Counting/two-signals-at-once",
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
		"readers(s) == 1:", "readers(s) == 0:", "RWLock/PhaseFair/two-upgraders",
	},
	{
		"readers stay stopped by a writer that has left", "rwlock/lock.go",
		"the readers.\n	l.publish()\n", "the readers.\n", "RWLock/WriterPriority/unlock-meets-the-cancellation",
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
		"if s.round == c.round {", "if true {", "Cyclic/cancel-two",
	},
	{
		"a latch does not look again after queueing", "barrier/latch.go",
		"l.release() // the last CountDown may have come and gone", "l.guard.Unlock()", "PhaserAndLatch/Latch",
	},
	{
		"a receive leaves a blocked sender asleep", "mailbox/receive.go",
		"			b.refill(woken)\n", "", "Mailbox/room",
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
	{
		"a failed Try drops the wake-ups that it has collected", "internal/policy/gate_extras.go",
		"	b.Wake()\n	return ok\n", "	if ok {\n		b.Wake()\n	}\n	return ok\n", "Lock/Hoare/try-meets-handoff",
	},
	{
		"a signal says that nobody waits after it has left the guard", "mutex/cond.go",
		"	c.queued.StoreRelease(uint32(min(c.queue.Len(), 1)))\n	c.guard.Unlock()\n",
		"	left := c.queue.Len()\n	c.guard.Unlock()\n	c.queued.StoreRelease(uint32(min(left, 1)))\n", "Cond/wait-meets-signal",
	},
	{
		"Keyed leaves a key before it unlocks it", "internal/keyed/table.go",
		"		unlock(&e.Lock)\n		t.Leave(e)\n", "		t.Leave(e)\n		unlock(&e.Lock)\n", "Keyed/recycled-lock",
	},
	{
		"an upgrader's context is looked at before the state", "rwlock/upgrade.go",
		"		s := l.state.Load()\n		w := l.upgrader.Live()\n", "		w := l.upgrader.Live()\n		s := l.state.Load()\n",
		"RWLock/PhaseFair/cancel-before-the-last-reader-leaves",
	},
	{
		"a send does not look at its context again under the guard", "mailbox/send.go",
		"case watch.Cancelled():", "case false:", "Mailbox/cancel-sender-first",
	},
	{
		"the next awaiter is read before a predicate runs", "monitor/await.go",
		"			holds := w.Data.holds(m.subject)\n			guard.Lock()\n			behind := m.awaiters.After(w)\n",
		"			guard.Lock()\n			behind := m.awaiters.After(w)\n			guard.Unlock()\n			holds := w.Data.holds(m.subject)\n			guard.Lock()\n",
		"Region/cancel-behind-a-predicate",
	},
	{
		"a batch reads a waiter that it has woken", "internal/wait/waiter.go",
		"		next := s.nextWake // once woken, s may be reused\n		s.nextWake = nil\n		s.parker.unpark()\n",
		"		s.parker.unpark()\n		next := s.nextWake\n		s.nextWake = nil\n", "Cond/broadcast",
	},
	{
		"a broadcast writes to its event count after the wake-up", "barrier/eventcount.go",
		"		e.cond.Broadcast()\n", "		e.cond.Broadcast()\n		e.condUsed = false\n", "Cyclic/rounds-with-no-action",
	},
	{
		"the yield that ends a convoy has no bound", "internal/policy/convoy.go",
		"for range cpu.Looks(maxYields) {", "for {", "Convoy/release-into-a-standing-queue",
	},
	{
		"the last reader out forgets the parked writer", "rwlock/barging_read.go",
		"case s&drainerParked != 0 && readers(s) == 0:", "case false:", "RWLock/RWMutex/reader-writer",
	},
	{
		"a reader who backs out forgets the parked writer", "rwlock/barging_read.go",
		"s&drainerParked != 0 && readers(s) == 1 {", "false {", "RWLock/RWMutex/two-readers-writer",
	},
	{
		"a reader parks without looking again", "rwlock/barging_read.go",
		"return l.state.Load()&claimed != 0", "return true", "RWLock/RWMutex/reader-writer",
	},
	{
		"a cancelled reader is still counted as waiting", "rwlock/barging_read.go",
		"	l.state.Add(-waitingReader)\n	return l.Settle()", "	return l.Settle()", "RWLock/RWMutex/cancel-reader",
	},
	{
		"the last woken reader forgets the queued writers", "rwlock/barging_read.go",
		"others == 0 && ", "false && ", "RWLock/RWMutex/queued-writer-and-reader",
	},
	{
		"a writer that gives up while it spins forgets the queue", "rwlock/barging_write.go",
		"			l.released(l.state.Add(-draining))\n", "			l.state.Add(-draining)\n", "RWLock/RWMutex/writer-gives-up",
	},
	{
		"a writer claims the lock past starving readers", "rwlock/barging.go",
		"return s&readersStarving != 0 || s&queued", "return s&queued", "RWLock/RWMutex/writer-keeps-coming-back",
	},
	{
		"a writer takes the lock from readers who left after its context was done", "rwlock/barging_write.go",
		"case watch.Cancelled():", "case false:", "RWLock/RWMutex/cancel-queued-writer-first",
	},
	{
		"a profiled waiter misses a cancellation that comes as it parks", "internal/wait/profile.go",
		"p.interrupt() // gaveUp may have come too early", "", "Profiled/cancel-alone",
	},
	{
		"a profiled waiter is interrupted without a change of state", "internal/wait/profile.go",
		"p.state.CompareAndSwap(onMutex, running) {", "p.state.Load() == onMutex {", "Profiled/cancel-two",
	},
	{
		"a profiled waiter takes an interruption for a wake-up", "internal/wait/profile.go",
		"if p.state.Load() == woken {", "if done == nil || p.state.Load() == woken {", "Profiled/cancel-three",
	},
	{
		"ReceiveMany does not look at its context under the guard", "mailbox/many.go",
		"if watch.Cancelled() {", "if false {", "Mailbox/cancel-many-first",
	},
	{
		"ReceiveMany leaves asleep the senders that it has served", "mailbox/many.go",
		"	defer b.unlock(&woken)\n	if watch", "	defer b.guard.Unlock()\n	if watch", "Mailbox/capacity-0/cancel-many",
	},
	{
		"a Mesa signal forgets the waiters that it leaves behind", "monitor/cond.go",
		"c.waited = c.queue.Len() > 0\n	door", "c.waited = false\n	door", "Monitor/Mesa/cancel-meets-signal",
	},
	{
		"a Hoare signal forgets the waiters that it leaves behind", "monitor/cond.go",
		"c.waited = c.queue.Len() > 0\n	guard", "c.waited = false\n	guard", "Monitor/Hoare/cancel-meets-signal",
	},
	{
		"ReceiveMany sleeps without a last look for a close", "mailbox/many.go",
		"	if b.closed {", "	if b.closed && !block {", "Mailbox/capacity-1/cancel-many",
	},
	{
		"a send with a free slot does not look at its context under the guard", "mailbox/send.go",
		" && !watch.Cancelled() {", " {", "Mailbox/cancel-before-a-slot",
	},
	{
		"a receive does not look at its context under the guard", "mailbox/receive.go",
		"if watch.Cancelled() {", "if false {", "Mailbox/cancel-first",
	},
	{
		"a receive's short path leaves a blocked sender asleep", "mailbox/receive.go",
		" && b.senders.First() == nil {", " {", "Mailbox/room-wakes-a-sender",
	},
	{
		"a send with a free slot passes a waiting receiver", "mailbox/send.go",
		" && b.receivers.First() == nil && !watch", " && !watch", "Mailbox/slot-and-receiver",
	},
}
