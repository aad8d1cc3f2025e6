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
	spins      [2]round // what it was known to go on repeating, from here
	result     uint64
	foreign    uint64 // the stamp that it read, if another thread wrote that
	box        any
}

// A round identifies a run of operations with their results.
type round struct {
	length int
	hash   uint64
}

func roundOf(ops []past) round {
	r := round{length: len(ops)}
	for i := range ops {
		r.hash = mix(mix(mix(mix(r.hash, ops[i].site), ops[i].args), ops[i].result), ops[i].foreign)
	}
	return r
}

func (r round) is(ops []past) bool { return r.length == len(ops) && r == roundOf(ops) }

// A probe finds out whether a thread is in a spin loop. It answers each operation
// as it was answered in the last round, and sees whether the thread ever does
// anything new. That ruins the execution, so the verdict is kept for the next.
type probe struct {
	key   uint64
	round []past
	done  int
}

// noteLoop takes a round of a spin loop out of t's history, if its pending operation
// closes one, and starts a probe if it cannot tell.
//
// A round that looks like spinning may have moved the thread on: it may wait for 1
// and then, at the same line, for 2. So a round is dropped only if it is exactly the
// one that a probe, made before it, has seen repeat.
func (t *Thread) noteLoop() {
	floor := t.floor - t.forgotten
	if t.floor = none; t.pending.kind >= opStart {
		t.forget()
		return
	}
	now := past{op: t.pending, site: t.site(), seen: t.seen, path: t.path, writes: t.x.writes}
	var candidates [2]int // where the last round starts, and a longer one that has come twice
	found := 0
	for head := len(t.recent) - 1; head >= max(0, len(t.recent)-longestRound); head-- {
		p := &t.recent[head]
		if p.site != now.site || !p.same(now.op) {
			continue
		}
		ops := t.recent[head:]
		if found == 0 && floor >= 0 && head >= floor || p.spins[0].is(ops) || p.spins[1].is(ops) {
			t.rewind(head)
			return
		}
		if found == 0 || found == 1 && head >= len(ops) && roundOf(ops).is(t.recent[head-len(ops):head]) {
			candidates[found] = head
			found++
		}
	}
	for i, head := range candidates[:found] {
		key := mix(t.seen, uint64(i))
		spins, known := t.x.engine.spins[key]
		if !known {
			t.probe = &probe{key: key, round: t.recent[head:]}
			return
		}
		if spins {
			now.spins[i] = roundOf(t.recent[head:])
		}
	}
	t.recent = append(t.recent, now)
}

// longestRound is the most operations that one round of a spin loop can have.
const longestRound = 256

func (t *Thread) rewind(head int) {
	p := &t.recent[head]
	t.seen, t.path, t.idleAt, p.writes = p.seen, p.path, p.writes, t.x.writes
	p.foreign = 0
	t.recent, t.rested, t.x.engine.cyclic = t.recent[:head+1], true, true
}

func (t *Thread) forget() {
	t.forgotten += len(t.recent)
	t.recent = t.recent[:0]
}

// Retry is how a loop of the library says that a round has failed and left no trace,
// which saves probing it. mark is 0 at first, and then what Retry returned.
func (t *Thread) Retry(mark uint32) uint32 {
	if mark == 0 {
		return uint32(t.forgotten+len(t.recent)) + 1
	}
	t.floor = max(int(mark)-1, t.forgotten)
	return mark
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
	e := t.x.engine
	e.spins[t.probe.key], e.result.Spins = spins, e.result.Spins || spins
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
