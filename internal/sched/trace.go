package sched

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
)

// What a step inside a primitive can mean to its user.
const (
	sleeps  = "sleeps"
	wakes   = "wakes"
	overdue = "the waiter is overdue"
)

type event struct {
	thread int
	place  place
	text   string
}

// log records the step that t has just made, on c if that is not nil.
func (t *Thread) log(c *Cell, text string) {
	if !t.x.tracing {
		return
	}
	if c != nil && c.root != nil {
		t.place.receiver, t.place.named, text = c.root.name, true, strings.TrimSpace(c.field+" "+text)
	}
	t.x.events = append(t.x.events, event{t.id, t.place, text})
}

func quote(t *Thread, text string) string {
	if !t.x.tracing {
		return ""
	}
	return strconv.Quote(text)
}

// table prints the events, one column a thread. Without detail, the steps that a
// thread makes in a row in one call of the library share a line.
func (x *execution) table(loopsAt int, detail bool) string {
	var columns []int
	for _, e := range x.events {
		columns = append(columns, e.thread)
	}
	slices.Sort(columns)
	columns = slices.Compact(columns)

	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 3, ' ', 0)
	row := func(margin, last string, cell func(thread int) string) {
		cells := []string{margin}
		for _, id := range columns {
			cells = append(cells, printable(cell(id)))
		}
		_, _ = fmt.Fprintln(w, strings.Join(append(cells, last), "\t")) // a Builder cannot fail
	}
	row("", "", func(id int) string { return x.threads[id].name })
	for i, n := 0, 1; i < len(x.events); n++ {
		if i == loopsAt {
			row("", "", func(int) string { return "-- for ever:" })
		}
		e, end := x.events[i], i+1
		for !detail && end < len(x.events) && end != loopsAt && e.sameCall(x.events[end]) {
			end++
		}
		text, line := summary(x.events[i:end], detail), e.place.line
		if detail && e.place.inner != "" {
			line += " in " + e.place.inner
		}
		row(strconv.Itoa(n), line, func(id int) string { return text[:len(text)*int(bit(id == e.thread))] })
		i = end
	}
	_ = w.Flush()

	var lines []string
	for line := range strings.Lines(out.String()) {
		lines = append(lines, strings.TrimRight(line, " \n"))
	}
	return strings.Join(lines, "\n")
}

func (e event) sameCall(next event) bool {
	return e.place.method != "" && next.thread == e.thread && next.place.pc == e.place.pc && next.place.method == e.place.method &&
		(!e.place.named || next.place.receiver == e.place.receiver)
}

func summary(events []event, detail bool) string {
	last := events[len(events)-1]
	call := last.place.call()
	if call == "" {
		return last.text
	}
	var notes []string
	for _, e := range events {
		if detail || slices.Contains([]string{sleeps, wakes, overdue, "FAILS"}, e.text) {
			notes = append(notes, e.text)
		}
	}
	if len(notes) == 0 {
		return call
	}
	return call + ": " + strings.Join(notes, ", ")
}

// printable keeps names and values from breaking the table or steering a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, text)
}
