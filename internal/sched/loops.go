package sched

import "runtime"

// SpinRounds is how often a loop must repeat itself, given the same values, to
// count as a spin loop.
const SpinRounds = 1000

// A past is an operation that a thread has done, and its state just before.
type past struct {
	op
	site       uint64
	seen, path uint64
	writes     int
	result     uint64
	box        any
}

// A probe finds out whether a thread is in a spin loop. It answers each operation
// as it was answered in the last round, and sees whether the thread ever does
// anything new. That ruins the execution, so the verdict is kept for the next.
type probe struct {
	key   uint64
	round []past
	done  int
}

// noteLoop takes the last round of a spin loop out of t's history, if its pending
// operation closes one, and starts a probe if it cannot tell.
func (t *Thread) noteLoop() {
	if t.pending.kind >= opStart {
		t.recent = t.recent[:0]
		return
	}
	site := t.site()
	if head := t.loopHead(site); head >= 0 {
		switch spins, known := t.x.engine.spins[t.seen]; {
		case !known:
			t.probe = &probe{key: t.seen, round: t.recent[head:]}
			return
		case spins:
			t.seen, t.path = t.recent[head].seen, t.recent[head].path
			t.idleAt = t.recent[head].writes
			t.recent, t.rested, t.x.engine.cyclic = t.recent[:head], true, true
		}
	}
	t.recent = append(t.recent, past{op: t.pending, site: site, seen: t.seen, path: t.path, writes: t.x.writes})
}

// loopHead returns where in t.recent the pending operation was last done, or -1.
// A loop on the user's variables keeps its first round, which may have set a flag.
func (t *Thread) loopHead(site uint64) int {
	head := -1
	for i := len(t.recent) - 1; i >= 0; i-- {
		p := &t.recent[i]
		if p.site != site || !p.same(t.pending) {
			continue
		}
		if head >= 0 {
			return head
		}
		if head = i; t.pending.kind > opModify {
			return head
		}
	}
	return -1
}

func (p *past) same(o op) bool { return p.kind == o.kind && p.object == o.object && p.args == o.args }

// site hashes the call stack. That is slow, but it follows from t.seen.
func (t *Thread) site() uint64 {
	site, ok := t.x.engine.sites[t.seen]
	if !ok {
		var pcs [32]uintptr
		for _, pc := range pcs[:runtime.Callers(3, pcs[:])] {
			site = mix(site, uint64(pc))
		}
		t.x.engine.sites[t.seen] = site
	}
	return site
}

// repeat answers an operation of a thread that is being probed.
func (t *Thread) repeat(o op) *past {
	p := t.probe
	was := &p.round[p.done%len(p.round)]
	if p.done++; !was.same(o) || p.done > SpinRounds*len(p.round) {
		t.endProbe(was.same(o))
	}
	return was
}

func (t *Thread) endProbe(spins bool) {
	t.x.engine.spins[t.probe.key] = spins
	t.leave(learned)
}

// idles reports whether t spins on values that have not changed since it last looked.
func (t *Thread) idles() bool { return t.idleAt == t.x.writes }

// idleness says how near t is to idling, which is state while somebody waits for that.
func (t *Thread) idleness() (n uint64) {
	for _, p := range t.recent {
		n += 2 * bit(p.writes == t.x.writes)
	}
	return n + bit(t.idles())
}
