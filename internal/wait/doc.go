// Package wait is where every primitive queues, sleeps and wakes.
//
// A primitive keeps a [Guard] and any number of queues ([List], [Ranked]) of
// [Waiter]. A wait goes:
//
//	w := wait.New(ctx)
//	guard.Lock()
//	// Make releases take their slow path, look once more, then:
//	list.Push(w)
//	guard.Unlock()
//	if !w.Sleep() {
//		w.Withdraw(&guard, settle)
//	}
//	return w.End()
//
// and a release:
//
//	var b wait.Batch
//	guard.Lock()
//	if w := list.Live(); w != nil {
//		b.Grant(w)
//	}
//	guard.Unlock()
//	b.Wake()
//
// Three rules make this safe.
//
//   - A waiter's fate is decided once, under the guard. Whichever of a grant and
//     a cancellation gets there first wins, and the other finds that it has.
//   - A waiter is owed at most one wake-up at a time, and takes it before it is
//     reused. So a late wake-up never reaches the wrong wait.
//   - Whoever serves a context looks at the resource first, at the context
//     second, and takes last. So a context that was done before a release never
//     gets what that release gave up.
//
// [Gate] adds bounded overtaking to this, [Convoy] the yield that speeds FIFO
// handover, and [Backoff] the waiting of those who poll and never queue.
package wait
