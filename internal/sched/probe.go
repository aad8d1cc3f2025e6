package sched

import "slices"

// SpinRounds is how often a loop that may count must repeat itself to be taken for endless.
const SpinRounds = 1000

// A probe finds out whether a thread would repeat a round for ever. It lets that
// thread run on alone, which is a schedule like any other, so the program sees nothing
// that cannot happen. That spends the execution, and the answer is kept for the next.
type probe struct {
	key   uint64
	round []past
	done  int
}

// endless returns a probe's answer for the present state, or starts that probe.
func (t *Thread) endless(round []past) bool {
	if t.x.laps > 0 {
		return true // the replay is making the same test
	}
	key := mix(mix(t.x.key(), uint64(t.id)), uint64(len(round)))
	spins, known := t.x.engine.spins[key]
	if !known {
		t.probe = &probe{key: key, round: slices.Clone(round), done: 1}
	}
	return spins
}

// repeat checks the last result and the next operation of a thread that is being probed.
func (t *Thread) repeat(o op) {
	p, last := t.probe, t.last()
	was, next := &p.round[(p.done-1)%len(p.round)], &p.round[p.done%len(p.round)]
	if last.result != was.result || last.opaque || !next.same(o, t.site) {
		t.endProbe(false)
	}
	if p.done++; p.done > SpinRounds*len(p.round) {
		t.endProbe(true)
	}
	t.pending, *last = o, past{op: o, site: t.site}
}

// runAlone makes the pending operation possible, as the last round found it.
func (t *Thread) runAlone() {
	for len(t.buffer) > 0 {
		t.flush(0)
	}
	if !t.enabled() {
		t.endProbe(false)
	}
	p := t.probe
	t.late = p.round[(p.done-1)%len(p.round)].result != 0
}

func (t *Thread) endProbe(spins bool) {
	t.x.engine.spins[t.probe.key] = spins
	t.leave(learned)
}
