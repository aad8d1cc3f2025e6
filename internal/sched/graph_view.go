package sched

import (
	"fmt"
	"slices"
)

// view describes the state that x is in.
func (d *drawing) view(x *execution) State {
	s := State{Output: string(x.output), Primitives: x.primitives()}
	switch x.end {
	case running:
		s.Owed = members(x.owed)
		for _, c := range x.choices {
			if d.Preemptions != 0 || !x.preempts(c) {
				s.offer([]choice{c})
			}
		}
	case failed:
		s.End = &End{Kind: x.failure.Kind, Message: x.failure.Message}
	case refused:
		s.End = &End{Message: x.err.Error()}
	case stuck:
		s.End = &End{Message: "nobody can go on: " + x.whereabouts(x.live(), "waits")}
	default:
		s.End = new(End)
	}
	for _, v := range x.vars {
		s.Vars = append(s.Vars, Binding{v.name, fmt.Sprint(show(v.value.box))})
	}
	live := x.live()
	for _, t := range x.threads {
		p := Process{Name: t.name, Status: d.status(t), Live: live&(1<<t.id) != 0}
		if !t.finished || t.hasFailed() {
			p.Stack = d.stack(t.name, t.site)
		}
		for _, b := range t.buffer {
			p.Buffer = append(p.Buffer, fmt.Sprintf("%s ← %v", b.v.name, show(b.box)))
		}
		s.Processes = append(s.Processes, p)
	}
	return s
}

func (t *Thread) hasFailed() bool {
	x := t.x
	return x.end == failed && x.failure.Kind != Deadlock && len(x.events) > 0 && x.events[len(x.events)-1].thread == t.id
}

func (t *Thread) asleep() bool { return !t.finished && t.pending.kind == opBlock && !t.pending.ready() }

func (d *drawing) status(t *Thread) string {
	h := t.x.holder()
	switch kind := t.pending.kind; {
	case t.hasFailed():
		return "failed"
	case t.finished:
		return "finished"
	case t.optional && !t.started:
		return "may happen"
	case t.asleep() && t.label != nil:
		return "asleep in " + t.label.String()
	case t.asleep():
		return "asleep"
	case kind >= opQuiesce:
		return "waits for the others"
	case !t.enabled() && len(t.buffer) > 0:
		return "waits for its store buffer"
	case !t.enabled():
		return "waits for a guard"
	case d.Preemptions == 0 && h != nil && h != t:
		return "waits for the processor"
	case !t.started:
		return "not started"
	case kind == opBlock && t.slept != none:
		return "woken"
	}
	return "ready"
}

// deeds returns the rows of the events from the given one on.
func (d *drawing) deeds(x *execution, from int) (deeds []Deed) {
	recent := execution{engine: x.engine, threads: x.threads, events: x.events[from:]}
	for _, e := range recent.events {
		d.stack(x.threads[e.thread].name, e.site) // a listing must have it, even if nobody stops there
	}
	for _, row := range recent.rows(none, d.Inside) {
		deeds = append(deeds, Deed{row.thread, row.Text})
	}
	return deeds
}

// hash covers what the state shows.
func (s *State) hash() uint64 {
	h := hashText(s.Output)
	if s.End != nil {
		h = mix(h, hashText(s.End.Message))
	}
	for _, p := range s.Processes {
		h = mix(h, hashText(p.Status))
		for _, at := range p.Stack {
			h = mix(mix(h, uint64(at.File)), uint64(at.Line))
		}
	}
	for _, p := range s.Primitives {
		h = mix(h, hashText(p.Value))
		for _, id := range p.Queue {
			h = mix(h, uint64(id))
		}
	}
	return h
}

// sleepers returns the threads that are asleep, in the order in which they fell asleep.
func (x *execution) sleepers() []*Thread {
	list := slices.DeleteFunc(slices.Clone(x.threads), func(t *Thread) bool { return !t.asleep() || t.label == nil })
	slices.SortFunc(list, func(a, b *Thread) int { return a.slept - b.slept })
	return list
}
