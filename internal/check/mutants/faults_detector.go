package main

// The faults of the deadlock detector's optional checks.
func init() { mutants = append(mutants, detectorFaults...) }

var detectorFaults = []mutant{
	{
		"detector: a merge of classes drops the cycle that it closes", "internal/lockgraph/node.go",
		"append(w.examine(), takeMergeFindings()...)", "w.examine()", "./deadlock OrdersSeenBeforeTheClassesMerge deadlock",
	},
	{
		"detector: a helper's parameter is a class", "internal/lockgraph/source/operand.go",
		"operand{kind: parameter, index: p.index}", "operand{kind: chosen}", "./deadlock ClassesAreSeenThroughHelpers deadlock",
	},
	{
		"detector: a release takes the oldest permit off the books", "internal/lockgraph/permits.go",
		"grants.Back()", "grants.Front()", "./deadlock PermitsThatOtherGoroutinesRelease deadlock",
	},
	{
		"detector: a hold forgets the waiter that gave up", "internal/lockgraph/node.go",
		"		w.giveUp()\n", "", "./deadlock HoldWhoseCallersAllGiveUp deadlock",
	},
	{
		"detector: Holds times a queue that moves", "internal/lockgraph/stuck.go",
		" || Holds.on() && w.lock.anonymous == 0 {", " {", "./deadlock TestQueueThatMovesIsNoFinding deadlock",
	},
}
