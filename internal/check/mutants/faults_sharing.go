package main

// The faults of Flight and WaitGroup.
func init() { mutants = append(mutants, sharingFaults...) }

var sharingFaults = []mutant{
	{
		"Flight: two first callers both start a call", "mutex/flight.go",
		"if current.CompareAndSwap(old, c) {", "if current.Store(c); true {", "Flight/two-callers",
	},
	{
		"Flight: a caller joins a call that is over", "mutex/flight.go",
		"open := c.callers.Len() > 0", "open := true", "Flight/two-callers",
	},
	{
		"Flight: any caller that leaves ends the function's context", "mutex/flight.go",
		"over = c.callers.Len() == 0", "over = true", "Flight/newcomer-meets-cancel",
	},
	{
		"Flight: the last caller leaves the function's context live", "mutex/flight.go",
		"	if over {\n		c.cancel()\n	}\n", "", "Flight/last-caller-leaves",
	},
	{
		"Flight: the function has the first caller's context", "mutex/flight.go",
		"context.WithoutCancel(ctx)", "ctx", "Flight/newcomer-meets-cancel",
	},
	{
		"Flight: a cancelled caller gets the result", "mutex/flight.go",
		"	c.callers.DropCancelled()\n", "", "Flight/cancel-first",
	},
	{
		"Flight: Forget does nothing", "mutex/flight.go",
		"	entry.Lock.Store(nil)\n", "", "Flight/forget",
	},
	{
		"Flight: the end of a forgotten call forgets the next", "mutex/flight.go",
		"entry.Lock.CompareAndSwap(c, nil)", "entry.Lock.Store(nil)", "Flight/forgotten-call-ends",
	},
	{
		"Flight: callers do not hear of a panic", "mutex/flight.go",
		"		panic(c.panicked)\n", "", "Flight/panic",
	},
	{
		"WaitGroup: a late release wakes the next round", "barrier/waitgroup.go",
		"last := g.tickets - drawnSince", "last := g.tickets + drawnSince", "WaitGroup/reuse",
	},
	{
		"WaitGroup: a release gives up if the count has risen", "barrier/waitgroup.go",
		"w != nil && w.Data <= last;", "w != nil && w.Data <= last && g.Count() == 0;", "WaitGroup/brief-zero",
	},
	{
		"WaitGroup: a late release hides the next round's waiter", "barrier/waitgroup.go",
		"g.queue.Len() == 0 && ", "", "WaitGroup/reuse",
	},
	{
		"WaitGroup: a waiter queues at zero", "barrier/waitgroup.go",
		"s>>countShift != 0;", "true;", "WaitGroup/cancel",
	},
	{
		"WaitGroup: a waiter that finds zero ignores its context", "barrier/waitgroup.go",
		"if watch.Cancelled() {", "if false {", "WaitGroup/cancel-first",
	},
	{
		"WaitGroup: undoing a surplus Done wakes nobody", "barrier/waitgroup.go",
		"<< countShift)\n	if zeroWithWaiters(s) {", "<< countShift)\n	if s == 1<<62 {", "WaitGroup/surplus-Done",
	},
}
