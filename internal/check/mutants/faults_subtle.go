package main

// The faults that neither a hammer nor a check of mutual exclusion shows.
func init() { mutants = append(mutants, subtleFaults...) }

var subtleFaults = []mutant{
	{
		"subtle: the readers' turn outlives a cancelled reader", "rwlock/barging_read.go",
		"s = l.state.Add(-int64(dropped)", "l.state.Add(-int64(dropped)", "CancelledReader/RWMutex",
	},
	{
		"subtle: an old waiter overtakes a young one of a better rank", "semaphore/delay.go",
		"case isNext && w.Data.n <= f.free", "case w.Data.n <= f.free", "./semaphore NeverOvertakesAYoungOne",
	},
	{
		"subtle: ReceiveMany leaves its messages reachable", "mailbox/ring.go",
		"	clear(run[:n])\n", "", "./mailbox KeepsNoMessageReachable",
	},
}
