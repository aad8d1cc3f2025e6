package page

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// A Trace is one schedule, step by step.
type Trace struct {
	Situation, Message, Schedule string
	Steps                        []Step
}

// A Step is one thing that a process did.
type Step struct {
	Process, Text string
	Lane          int // orders the processes
	File          string
	Line          int
	Repeats       bool    // it is in the part that goes on for ever
	Fails         bool    // it is where an assertion fails
	State         []Value // the variables and queues after it
}

// A Value is what a variable or a queue holds.
type Value struct{ Name, Text string }

// A Timeline is a trace as a table.
type Timeline struct {
	Lanes, Names []string
	Rows         []Row
}

// A Row is a step in a Timeline.
type Row struct {
	Step
	Number        int
	StartsLoop    bool
	InLane        []bool
	Cells         []Cell
	Place, Source string
}

// A Cell is a value in a Row.
type Cell struct {
	Text    string
	Changed bool
}

// Timeline lays the trace out, with a column for each process and each variable.
func (t *Trace) Timeline() (table Timeline) {
	var lanes []int
	process := map[int]string{}
	for _, s := range t.Steps {
		lanes, process[s.Lane] = append(lanes, s.Lane), s.Process
		for _, v := range s.State {
			if !slices.Contains(table.Names, v.Name) {
				table.Names = append(table.Names, v.Name)
			}
		}
	}
	slices.Sort(lanes)
	lanes = slices.Compact(lanes)
	for _, lane := range lanes {
		table.Lanes = append(table.Lanes, process[lane])
	}

	for i, s := range t.Steps {
		row := Row{Step: s, Number: i + 1, StartsLoop: s.Repeats && (i == 0 || !t.Steps[i-1].Repeats)}
		for _, lane := range lanes {
			row.InLane = append(row.InLane, lane == s.Lane)
		}
		for _, name := range table.Names {
			now := s.value(name)
			row.Cells = append(row.Cells, Cell{now, i > 0 && now != t.Steps[i-1].value(name)})
		}
		if s.File != "" {
			row.Place, row.Source = fmt.Sprintf("%s:%d", filepath.Base(s.File), s.Line), SourceLine(s.File, s.Line)
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// Text is the trace for a terminal, a line for each step.
func (t *Trace) Text() string {
	var out strings.Builder
	for _, row := range t.Timeline().Rows {
		fmt.Fprintf(&out, "%-3d %-12s %-48s %s\n", row.Number, printable(row.Process), printable(row.Text), row.Place)
	}
	return out.String()
}

// printable keeps a name from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, text)
}

// value joins the values that share a name, such as the processes in one queue.
func (s Step) value(name string) string {
	var texts []string
	for _, v := range s.State {
		if v.Name == name {
			texts = append(texts, v.Text)
		}
	}
	return strings.Join(texts, ", ")
}

// SourceLine is empty if the source has gone, as when the binary was built elsewhere.
func SourceLine(file string, n int) string {
	text, _ := os.ReadFile(file)
	if lines := strings.Split(string(text), "\n"); n >= 1 && n <= len(lines) {
		return strings.TrimSpace(lines[n-1])
	}
	return ""
}
