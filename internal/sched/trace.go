package sched

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/sched/source"
)

// What a step inside a primitive can mean to its user.
const (
	sleeps  = "sleeps"
	wakes   = "wakes"
	yields  = "yields"
	overdue = "the waiter is overdue"
	fails   = "FAILS"
)

// A Row is one line of a trace, and the state after it.
type Row struct {
	Goroutine, Text string
	File            string // the program's line, if it has one
	Line            int
	Forever         bool      // it is in the part that repeats for ever
	Vars            []Binding // in the order of their making
	Sleepers        []Sleeper // in the order in which they fell asleep

	thread int
	place  string
}

// A Binding is a Var and its value in memory.
type Binding struct{ Name, Value string }

// A Sleeper is a goroutine that is blocked, and the name or type of what it is blocked on.
type Sleeper struct{ Goroutine, On string }

// OnTrace has f called with the rows of a failure or of a replay, after that run.
func (t *Thread) OnTrace(f func([]Row)) {
	if !t.x.rerun && t.x.tracing {
		t.x.onTrace = f
	}
}

// A label names one call of the library. The name may turn up only in a later operation.
type label struct {
	receiver, method string
	named            bool
	object           unsafe.Pointer // an address inside what it is a method of, if that is known
}

func labelOf(s *site) *label {
	if s.call == 0 {
		return nil
	}
	return &label{receiver: s.receiver, method: s.method}
}

func (l *label) String() string { return strings.TrimPrefix(l.receiver+"."+l.method, ".") }

type event struct {
	thread int
	site   *site
	label  *label
	text   string
	after  *Row // its Vars and Sleepers, if someone wants those
}

// announce notes the pending operation in a trace.
func (t *Thread) announce(begins bool) {
	if begins {
		t.label = labelOf(t.site)
	}
	if t.about.IsValid() && t.label != nil {
		name := t.x.nameOf(t.about)
		if stack := t.site.user; name == "" && len(stack) > 0 {
			t.read(func(*source.Program) { name = source.Receiver(stack[len(stack)-1]) })
		}
		t.label.receiver, t.label.named, t.label.object = cmp.Or(name, t.label.receiver), true, t.about.UnsafePointer()
	}
	t.about, t.slept = reflect.Value{}, none
	if t.pending.kind == opBlock && !t.pending.ready() {
		t.slept = len(t.x.events)
		t.log(nil, sleeps)
	}
	if t.pending.yields && t.x.engine.version() > 2 { // it explains a switch that is no preemption
		t.log(nil, yields)
	}
}

// log records the operation that t has just done, on c if that is not nil.
func (t *Thread) log(c *Cell, text string) {
	if !t.x.tracing {
		return
	}
	if c != nil && c.root != nil {
		if text = strings.TrimSpace(c.field + " " + text); t.label != nil && !t.label.named {
			t.label.receiver, t.label.named, t.label.object = c.root.name, true, unsafe.Pointer(c)
		}
	}
	label := t.label
	if t.pending.kind <= opModify && text != fails {
		label = nil // what happens to a Var says more than that atomicx did it
	}
	t.x.events = append(t.x.events, event{thread: t.id, site: t.site, label: label, text: text})
}

// snapshot gives the present state to the events of the last step.
func (x *execution) snapshot() {
	if len(x.events) == 0 || x.events[len(x.events)-1].after != nil {
		return
	}
	state := new(Row)
	for _, v := range x.vars {
		state.Vars = append(state.Vars, Binding{v.name, fmt.Sprint(show(v.value.box))})
	}
	for _, t := range slices.SortedFunc(slices.Values(x.threads), func(a, b *Thread) int { return a.slept - b.slept }) {
		if t.slept != none && !t.finished && t.label != nil && !t.pending.ready() {
			state.Sleepers = append(state.Sleepers, Sleeper{t.name, t.label.receiver})
		}
	}
	for i := len(x.events) - 1; i >= 0 && x.events[i].after == nil; i-- {
		x.events[i].after = state
	}
}

// rows makes a trace of the events. Without detail, the operations that a thread does
// in a row in one call of the library share a row, and constructors have none.
func (x *execution) rows(loopsAt int, detail bool) (rows []Row) {
	for i, end := 0, 0; i < len(x.events); i = end {
		e := x.events[i]
		for end = i + 1; !detail && end < len(x.events) && end != loopsAt && e.label != nil && x.events[end].label == e.label; {
			end++
		}
		last := x.events[end-1]
		if detail && e.text == "" || !detail && e.label != nil && e.site.constructs() && last.text != fails {
			continue
		}
		if e.text == yields && end < len(x.events) && x.events[end].thread == e.thread {
			continue
		}
		row := Row{
			Goroutine: x.threads[e.thread].name, Text: summary(x.events[i:end], detail),
			Forever: loopsAt != none && i >= loopsAt, thread: e.thread, place: e.site.line(),
		}
		if row.place != "" {
			row.File, row.Line = e.site.shown.File, e.site.shown.Line
		}
		if detail && e.label != nil {
			row.place = strings.TrimPrefix(row.place+" in "+e.site.inner, " ")
		}
		if last.after != nil {
			row.Vars, row.Sleepers = last.after.Vars, last.after.Sleepers
		}
		rows = append(rows, row)
	}
	return rows
}

func summary(events []event, detail bool) string {
	last := events[len(events)-1]
	if last.label == nil {
		return last.text
	}
	var notes []string
	for _, e := range events {
		if detail || slices.Contains([]string{sleeps, wakes, overdue, fails}, e.text) {
			notes = append(notes, e.text)
		}
	}
	if len(notes) == 0 {
		return last.label.String()
	}
	return last.label.String() + ": " + strings.Join(notes, ", ")
}
