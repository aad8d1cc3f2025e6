package main

// The faults of the textbook's semaphores, and of what is built on them.
func init() { mutants = append(mutants, classicFaults...) }

var classicFaults = []mutant{
	{
		"classic: a semaphore's lock tests, and then sets", "semaphore/classic/lock.go",
		"return l.flag.Swap(1) == 1", "wasSet = l.flag.Load() == 1; l.flag.Store(1); return wasSet", "ClassicLock/Semaphore/two",
	},
	{
		"classic: a signal leaves the last sleeper asleep", "semaphore/classic/semaphore.go",
		"count <= 0", "count < 0", "ClassicSemaphore/no-signal-is-lost",
	},
	{
		"classic: block releases the lock before it can be woken", "semaphore/classic/queue.go",
		"	p.sleep.Wait()\n", "	l.release()\n	l.acquire()\n	p.sleep.Wait()\n", "ClassicLock/Semaphore/two",
	},
	{
		"classic: a sleeper joins the queue at the front", "semaphore/classic/queue.go",
		"		q.last.next = p\n", "		p.next, q.first = q.first, p\n", "ClassicLock/Semaphore/order",
	},
	{
		"classic: a Binary wakes a sleeper and opens too", "semaphore/classic/binary.go",
		"		s.queue.wakeup()\n", "		s.queue.wakeup()\n		s.value.Store(1)\n", "ClassicLock/Binary/two",
	},
	{
		"classic: the first reader lets the next in before it has w", "rwlock/classic/readersfirst.go",
		"		l.w.Wait()\n	}\n	l.mutex.Signal()\n", "		defer l.w.Wait()\n	}\n	l.mutex.Signal()\n", "ClassicRWLock/ReadersFirst/two-readers-writer",
	},
	{
		"classic: readers do not stop at r", "rwlock/classic/writersfirst.go",
		"	l.r.Wait()\n	l.mutex1.Wait()\n", "	l.r.Signal()\n	l.r.Wait()\n	l.mutex1.Wait()\n", "ClassicRWLock/WritersFirst/priority",
	},
	{
		"classic: the last writer does not let the readers in", "rwlock/classic/writersfirst.go",
		"l.writecount == 0", "l.writecount < 0", "ClassicRWLock/WritersFirst/reader-writer",
	},
	{
		"classic: two callers both start a zero lock", "rwlock/classic/audit.go",
		"first := a.started.Swap(1) == 0", "first := a.started.Load() == 0; a.started.Store(1)", "ClassicRWLock/ReadersFirst/zero-value",
	},
	{
		"classic: a newcomer enters before the signaller", "monitor/classic/monitor.go",
		"m.urgentcount > 0", "m.urgentcount > 0 && m.mutex.Value() == 0", "ClassicMonitor/who-runs-next",
	},
	{
		"classic: a waiter counts itself after it has left the monitor", "monitor/classic/cond.go",
		"	c.condcount++\n	m.passOn()\n", "	m.passOn()\n	c.condsem.Value()\n	c.condcount++\n", "ClassicMonitor/signal-meets-wait",
	},
	{
		"classic: a user's search takes a monitor's Wait for one step", "internal/sched/substep.go",
		"t.waits, t.checked = t.checked, true", "", "UsersSeeBetween/order",
	},
}
