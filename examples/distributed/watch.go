package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/examples/internal/diagram"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

const (
	seeds   = 30
	forever = 1 << 30
)

// A watch sees what no node can: every message, and who is in the critical section.
type watch struct {
	now, inside, violations int
	log                     diagram.Diagram
}

func (w *watch) enter(node int) {
	if w.inside++; w.inside > 1 {
		w.violations++
	}
	w.log.Stays = append(w.log.Stays, diagram.Stay{Node: node, From: w.now, To: w.now})
}

func (w *watch) leave() {
	w.inside--
	w.log.Stays[len(w.log.Stays)-1].To = w.now
}

func (w *watch) entries() int { return len(w.log.Stays) }

func (w *watch) exclusion() string {
	if w.violations > 0 {
		return "two are inside at once"
	}
	return "one inside at a time"
}

// A simulation is one run of an algorithm. length is how often each node enters, or for
// how long the clock runs.
type simulation func(w *watch, seed uint64, length int) (result, detail string)

// overSeeds runs a simulation with each seed, and reports every result that it has.
func overSeeds(title string, simulate simulation, length int) lesson.Case {
	return lesson.Real(title, func() (lesson.Report, error) {
		var results []string
		var detail string
		for seed := range uint64(seeds) {
			var result string
			if result, detail = simulate(new(watch), seed, length); !slices.Contains(results, result) {
				results = append(results, result)
			}
		}
		return lesson.Report{
			Result:   fmt.Sprintf("in %d random runs, %s", seeds, strings.Join(results, " | ")),
			Evidence: fmt.Sprintf("That is a sample, and no proof. There are %d nodes.\nIn the last run: %s", nodes, detail),
		}, nil
	})
}

// oneRun lists the messages of a short run in the order of their sending, with the entries between them.
func oneRun(title string, simulate simulation, seed uint64, length int) lesson.Case {
	return lesson.Real(title, func() (lesson.Report, error) {
		w := new(watch)
		simulate(w, seed, length)
		for i := range nodes {
			w.log.Nodes = append(w.log.Nodes, fmt.Sprint("N", i))
		}
		type line struct {
			at   int
			text string
		}
		var lines []line
		var order []string
		for _, s := range w.log.Stays {
			order = append(order, w.log.Nodes[s.Node])
			lines = append(lines, line{s.From, fmt.Sprintf("N%d enters", s.Node)})
			if s.To > s.From {
				lines = append(lines, line{s.To, fmt.Sprintf("N%d leaves", s.Node)})
			}
		}
		for _, m := range w.log.Messages {
			fate := fmt.Sprint("arrives at ", m.Arrived)
			if m.Lost {
				fate = "is lost"
			}
			lines = append(lines, line{m.Sent, fmt.Sprintf("N%d → N%d   %-16s %s", m.From, m.To, m.Text, fate)})
		}
		slices.SortStableFunc(lines, func(a, b line) int { return a.at - b.at })
		var list strings.Builder
		list.WriteString("time\n")
		for _, l := range lines {
			fmt.Fprintf(&list, "%4d   %s\n", l.at, l.text)
		}
		result := fmt.Sprintf("%d messages; the entries are %s", len(w.log.Messages), strings.Join(order, " "))
		return lesson.Report{Result: result, Evidence: list.String(), Picture: &w.log}, nil
	})
}

// The kinds of message. The first two are timers.
type kind int

const (
	wish kind = iota // the node wants to enter
	done             // it has been inside long enough
	request
	reply
	token
	ping
	pong
	nothing
)
