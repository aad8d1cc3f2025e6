package main

// The faults of the guard and of contexts, and each heuristic of the waiting policy, unhooked.
func init() { mutants = append(mutants, policyFaults...) }

var policyFaults = []mutant{
	{
		"policy: the guard is taken without a compare-and-swap", "internal/wait/guard.go",
		"\t\t\tif g.word.CompareAndSwap(s, guardHeld) {\n\t\t\t\treturn true\n\t\t\t}\n", "\t\t\tg.word.Store(guardHeld)\n\t\t\treturn true\n", "Guard/t",
	},
	{
		"policy: a reservation overwrites the release of the guard", "internal/wait/guard.go",
		"g.word.CompareAndSwap(s, ticket|guardHeld):", "g.word.Swap(ticket|guardHeld) != ^uint32(0):", "Guard/t",
	},
	{
		"policy: a spell forgets that there is a queue", "internal/policy/gate.go",
		"\t\tg.publish(bitsOf(head), headBits)", "\t\tg.publish(0, headBits)", "DeepQueue/Mutex",
	},
	{
		"policy: a spin that succeeds does not count", "internal/policy/spin.go",
		"\t\ts.score.Store(score + 1)\n", "", "./internal/policy Spin",
	},
	{
		"policy: a spin that runs out does not count", "internal/policy/spin.go",
		"s.score.Load()-2", "s.score.Load()", "./internal/policy Spin",
	},
	{
		"policy: the runtime is not asked", "internal/policy/spin.go",
		"score < 0 && !cpu.CanSpin() || ", "", "./internal/policy RuntimeDecides",
	},
	{
		"policy: the gaps between looks do not grow", "internal/policy/spin.go",
		"min(max(s.spun, firstGap), maxGap)", "firstGap", "./internal/policy Gaps",
	},
	{
		"policy: a releaser yields to a short queue on a busy processor", "internal/policy/gate.go",
		" && cpu.CanSpin():", ":", "./internal/policy WhenAReleaser",
	},
	{
		"policy: a yield goes to the global queue", "internal/cpu/sched.go",
		"{ yieldLocally() }", "{ runtime.Gosched() }", "./internal/cpu LocalYield",
	},
	{
		"policy: no spell follows a handoff", "internal/policy/gate.go",
		"\t\t\tg.afterHandoff(e)\n", "", "./internal/policy Spell",
	},
	{
		"policy: a spell follows a holder that blocked", "internal/policy/gate.go",
		" && lastHold < max(shortHold, took)", "", "./internal/policy Spell",
	},
	{
		"policy: a spell ends with its head", "internal/policy/gate.go",
		"max(next.Data.since, e.since)", "max(next.Data.since)", "./internal/policy Spell",
	},
	{
		"policy: starving readers earn no spell", "rwlock/barging_read.go",
		"		l.gate.AllowBarging(cpu.Now(), 0, others)\n", "", "./rwlock DeepQueueOfStarvingReaders",
	},
	{
		"policy: a convoy that will not end gets no rest", "internal/policy/convoy.go",
		"-maxYields / yieldsPerHandoff", "0", "./internal/policy Convoy",
	},
	{
		"policy: a very long queue counts as a convoy", "internal/policy/convoy.go",
		"stillQueued > longestConvoy", "stillQueued < 0", "./internal/policy VeryLong",
	},
	{
		"policy: a burst of releases counts as a convoy", "internal/policy/convoy.go",
		"c.joined && ", "", "./internal/policy Convoy",
	},
	{
		"policy: a yield costs the convoy nothing", "internal/policy/convoy.go",
		"		c.budget.Store(budget - 1)\n", "", "./internal/policy Slowly",
	},
	{
		"policy: the yields of one release have no bound in time", "internal/policy/convoy.go",
		" || cpu.Since(began) > StarvationThreshold", " || began == 1", "./internal/policy SlowYield",
	},
	{
		"policy: a Mesa head never wakes the next", "internal/policy/gate.go",
		"if chain && ", "if chain && false && ", "./internal/policy Chained",
	},
	{
		"policy: a Region asks every predicate at each arrival", "monitor/region.go",
		"changed := cpu.Version2()", "changed := !cpu.Version2()", "./monitor Backlog",
	},
	{
		"context: the profile calls Value", "internal/wait/profile.go",
		"source := Source(watch.ctx); isStandard(source)", "source := watch.ctx; true", "./mutex Mutex/Faulty",
	},
	{
		"context: a panic leaves a Cond unlocked", "mutex/cond.go",
		"\tc.L.Lock() // before End, which calls into ctx and so may panic\n\treturn w.End()\n", "\terr := w.End()\n\tc.L.Lock()\n\treturn err\n", "./internal/check/toolcheck ContextThatPanics/Cond",
	},
	{
		"context: a writer calls Done while it stops the readers", "rwlock/barging_write.go",
		"\treturn l.drain(watch)", "\t_ = watch\n\treturn l.drain(wait.Lazily(ctx))", "./internal/check/toolcheck ContextThatPanics/RWMutex",
	},
}
