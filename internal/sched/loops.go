package sched

import (
	"go/token"
	"slices"

	"github.com/cerrojo-go/cerrojo/internal/sched/source"
)

// A thread's history stands for its variables, and only grows. To fold a round of a
// loop is to take it out of the history, which says that the thread is where it was
// before. What the round did to Vars and primitives stays in the state.
//
//	the source says that a round leaves   it is folded                          proof
//	nothing in plain variables            at once                               yes
//	only what a second would leave too    when it is the same as the last       yes
//	perhaps a count                       when a probe has seen it never end    no
//	a count that has a bound              never                                 yes

// A past is an operation that a thread has done, and its state just before.
type past struct {
	op
	site       *site
	seen, path uint64
	writes     int
	idle       []uint64  // Thread.idle
	link       uint64    // identifies its step together with the one before
	begins     bool      // it is the first of a call
	opens      token.Pos // the loop whose rounds it is known to start

	result  uint64
	foreign uint64 // the stamp that it read, if another thread wrote that
	changed bool   // it changed a value
	opaque  bool   // it changed memory inside a primitive, whose value is not known
	missed  bool   // it is a compare-and-swap that failed
}

func (p *past) same(o op, s *site) bool {
	return p.site.id == s.id && p.kind == o.kind && p.object == o.object && p.args == o.args
}

func (t *Thread) last() *past { return &t.recent[len(t.recent)-1] }

const (
	longestRound = 256 // the most operations that a round can have
	mostHeads    = 4   // and the most times that it can do its first
)

// record adds the pending operation to t's history, or folds the round that it closes.
func (t *Thread) record(begins bool) {
	floor, barrier := t.floor, t.barrier
	if t.floor = none; t.pending.kind >= opStart {
		t.barrier = len(t.recent) + 1 // others have seen this, so no round can include it
	} else if begins || floor != none {
		for head, heads := len(t.recent)-1, 0; head >= max(barrier, len(t.recent)-longestRound) && heads < mostHeads; head-- {
			if !t.recent[head].same(t.pending, t.site) {
				continue
			}
			if heads++; heads == 1 && floor != none && head >= floor || t.recent[head].begins && begins && t.spins(head) {
				t.fold(head)
				return
			}
			if t.probe != nil {
				break
			}
		}
	}
	link := t.step()
	if len(t.recent) > 0 && begins {
		link = mix(link, t.last().site.statement())
	} else if len(t.recent) > 0 {
		link = t.last().link
	}
	if t.idle != nil && !slices.Contains(t.idle, link) {
		t.idle = nil
	}
	t.recent = append(t.recent, past{op: t.pending, site: t.site, seen: t.seen, path: t.path, writes: t.x.writes, idle: t.idle, link: link, begins: begins})
}

// step identifies the pending operation, or the call of the library that it is part of.
func (t *Thread) step() uint64 {
	if t.pending.kind <= opModify || t.site.call == 0 {
		return mix(t.site.id, t.pending.args)
	}
	return t.site.call
}

// fold takes the round that starts at head out of t's history.
func (t *Thread) fold(head int) {
	p := &t.recent[head]
	if p.begins {
		p.link = t.step()
	}
	if round := t.recent[head:]; !quiet(round) {
		for i := range round {
			if !slices.Contains(p.idle, round[i].link) {
				p.idle = append(slices.Clip(p.idle), round[i].link)
			}
		}
	}
	t.seen, t.path, t.idle, t.idleAt = p.seen, p.path, p.idle, p.writes
	began := roundEnd{t.x.memory, t.x.effects, t.operations - (len(t.recent) - head)}
	t.undoes = t.alone && t.folded == began && len(t.buffer) == 0
	t.folded, t.alone = roundEnd{t.x.memory, t.x.effects, t.operations}, true
	*p = past{op: p.op, site: p.site, seen: p.seen, path: p.path, writes: t.x.writes, idle: p.idle, link: p.link, begins: p.begins, opens: p.opens}
	t.recent, t.rested, t.x.engine.cyclic = t.recent[:head+1], true, true
}

// repeats reports whether t's operation is one that a folded round has done before.
// Such a write passes on no plain data that the first did not. So it leaves the stamp
// alone, or two threads that poll under one lock would make new states for ever.
func (t *Thread) repeats() bool { return t.idle != nil && slices.Contains(t.idle, t.last().link) }

func quiet(round []past) bool {
	for i := range round {
		if round[i].changed {
			return false
		}
	}
	return true
}

// Retry is how a loop of the library says that a round has failed and left no trace.
// mark is 0 at first, and then what Retry returned.
func (t *Thread) Retry(mark uint32) uint32 {
	if t.x.rerun {
		return mark
	}
	if t.waits = true; !t.x.engine.Inside {
		t.rested = true
	}
	if mark == 0 {
		return uint32(len(t.recent)) + 1
	}
	t.floor = int(mark) - 1
	return mark
}

// spins reports whether the program's round from head can be folded. It starts a
// probe if it cannot tell yet.
func (t *Thread) spins(head int) bool {
	e, round := t.x.engine, t.recent[head:]
	if first := round[0].site; len(round) == 2 && first.pkg == "atomicx" && first.call == round[1].site.call && round[1].missed {
		return true // a compare-and-swap loop starts again
	}
	j := t.judge(round)
	rounds, probed := 2, false
	switch j.Kind {
	case source.Bounded:
		return false
	case source.Pure, source.Settles:
		// From the middle of a round, what its first part has computed is alive too.
		if !t.opens(head, j) {
			rounds++
		} else if j.Kind == source.Pure {
			rounds = 1
		}
	default:
		if probed = true; e.Replay == nil { // a stored schedule may expect a Quiesce to end sooner
			rounds = countedRounds
		}
	}
	if !t.periodic(head, rounds) || probed && !t.endless(round) {
		return false
	}
	if j.used = true; j.Kind == source.Counts && e.doubt == "" {
		e.doubt = "the loop " + j.Why + ", so its rounds cannot be taken to be alike; keep what it changes in a Var, or bound it"
	}
	e.result.Spins = e.result.Spins || j.Kind == source.Unknown
	return true
}

// countedRounds is how many rounds of a loop that counts are told apart.
const countedRounds = 4

// periodic reports whether the round from head has come n times in a row.
func (t *Thread) periodic(head, n int) bool {
	length := len(t.recent) - head
	start := len(t.recent) - n*length
	if start < t.barrier {
		return false
	}
	for i := start + length; i < len(t.recent); i++ {
		p, q := &t.recent[i], &t.recent[i-length]
		if !p.same(q.op, q.site) || p.result != q.result || p.foreign != q.foreign || p.opaque || q.opaque {
			return false
		}
	}
	return true
}

// A judgement is what the source says of one kind of round.
type judgement struct {
	source.Loop
	holds map[*site]bool // Loop.Holds
	used  bool           // a round has been folded because of it
}

func (t *Thread) judge(round []past) *judgement {
	e, key := t.x.engine, bit(quiet(round))
	for i := range round {
		key = mix(key, round[i].site.id)
	}
	j := e.judgements[key]
	if j == nil {
		r := source.Round{Quiet: quiet(round), Wary: e.wary}
		for i := range round {
			r.Stacks = append(r.Stacks, round[i].site.user)
		}
		j = &judgement{holds: map[*site]bool{}}
		t.read(func(p *source.Program) { j.Loop = p.Judge(r) })
		if first := round[0].site; first.callback && (j.Kind == source.Pure || j.Kind == source.Settles) && allCallbacks(round) {
			j.Kind, j.Why = source.Counts, "around "+first.line()+" runs through code that is not read"
		}
		e.judgements[key] = j
	}
	return j
}

func allCallbacks(round []past) bool {
	return !slices.ContainsFunc(round, func(p past) bool { return !p.site.callback })
}

// opens reports whether head is the operation with which the loop's rounds start.
// That is the one that the thread came to first when it entered the loop.
func (t *Thread) opens(head int, j *judgement) bool {
	round := t.recent[head:]
	if round[0].opens == j.Start() {
		return true
	}
	earliest := head
	for i := head - 1; i >= 0; i-- {
		s := t.recent[i].site
		holds, known := j.holds[s]
		if !known {
			t.read(func(*source.Program) { holds = j.Holds(round[0].site.user, s.user) })
			j.holds[s] = holds
		}
		if !holds {
			break
		}
		for k := range round {
			if round[k].site.id == s.id {
				earliest = i
				break
			}
		}
	}
	if earliest == head || t.recent[earliest].same(t.pending, t.site) && t.recent[head-1].site.statement() == t.last().site.statement() {
		round[0].opens = j.Start()
	}
	return round[0].opens == j.Start()
}

// presumedWrongly reports whether a fold has rested on a call that never was a step.
func (e *engine) presumedWrongly() bool {
	for _, j := range e.judgements {
		confirmed := !j.used || j.Presumed.Empty()
		for _, s := range e.sites {
			confirmed = confirmed || s.stepped && j.Presumed.Among(s.user)
		}
		if !confirmed {
			return true
		}
	}
	return false
}

// idles reports whether t spins on values that have not changed since it last looked.
func (t *Thread) idles() bool { return t.idleAt == t.x.writes || t.polls() }

// A roundEnd is the shared state, and Thread.operations, when a round was folded.
type roundEnd struct {
	memory              uint64
	effects, operations int
}

// polls reports whether t repeats a round that has run alone and undone all that it did, as one
// that looks under a lock does. Before version 3, Quiesce waited for such a thread.
func (t *Thread) polls() bool {
	return t.undoes && t.alone && t.idle != nil && !t.x.engine.endless && t.x.engine.version() > 2
}

// idleness says how near t is to idling, which is state while somebody waits for that.
func (t *Thread) idleness() (n uint64) {
	for i := len(t.recent) - 1; i >= t.barrier && t.recent[i].writes == t.x.writes; i-- {
		n += 2
	}
	if t.idle != nil && !t.x.engine.endless {
		n += bit(t.alone) << 32
	}
	return n + bit(t.idles())
}
