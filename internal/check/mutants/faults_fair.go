package main

// The faults of semaphore.Fair.
func init() { mutants = append(mutants, fairFaults...) }

var fairFaults = []mutant{
	{
		"Fair: an arrival ignores the cap", "semaphore/keys.go",
		" && q.allows(held, n) && ", " && ", "Fair/one-capped-key",
	},
	{
		"Fair: a key that waits for itself stays first in line", "semaphore/keys.go",
		"case !q.allows(l.level, l.first().Data.n):", "case false:", "Fair/one-capped-key",
	},
	{
		"Fair: a grant is not booked to its key", "semaphore/keys.go",
		"		l.level += w.Data.n\n", "", "Fair/two-keys",
	},
	{
		"Fair: a cancelled key stays in the table", "semaphore/flow.go",
		"	q.discipline.changed(l)\n", "", "Fair/cancel-meets-grant",
	},
	{
		"Fair: an arrival does not look at its context again", "semaphore/fair.go",
		"if watch.Cancelled() {", "if false {", "Fair/cancel-before-release",
	},
	{
		"Fair: a cancellation serves nobody", "semaphore/fifo.go",
		"w == nil || w.Data.n <= f.free ||", "w == nil ||", "Fair/cancelled-heads",
	},
	{
		"Fair: a new cap moves no key", "semaphore/fair.go",
		"			l.update()\n", "			_ = l\n", "Fair/the-cap-is-lifted",
	},
	{
		"Fair: a full queue refuses the shortest key", "semaphore/keys.go",
		"-int64(l.len())", "int64(l.len())", "Fair/cancel-meets-eviction",
	},
	{
		"Fair: what a key holds does not count", "semaphore/keys.go",
		"sortKey{l.level, l.turn}", "sortKey{0, l.turn}", "./semaphore FairOrder",
	},
	{
		"Fair: a key that is served keeps its turn", "semaphore/flow.go",
		"		l.turn = q.ticket()\n", "", "./semaphore FairOrder",
	},
	{
		"Fair: a heavy request is passed over for ever", "semaphore/keys.go",
		"q.starving = q.passedOver/maxPassedOver >= size", "q.starving = false", "./semaphore AHeavyRequest",
	},
	{
		"Fair: shedding takes a key's turn", "semaphore/keys.go",
		"l.young.Len() == 1", "false", "./semaphore FairShedsEachKey",
	},
	{
		"Fair: a key goes on pointing into its first user's buffer", "semaphore/keys.go",
		"		q.table.Share(q.entry(l), key)\n", "", "./semaphore FairDoesNotReadAKey",
	},
}
