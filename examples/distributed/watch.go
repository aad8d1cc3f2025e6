package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

const (
	seeds   = 100
	visits  = 5 // by each node
	forever = 1 << 30
)

// A watch sees what no node can: who is in the critical section.
type watch struct{ inside, entries, violations int }

func (w *watch) enter() {
	if w.inside++; w.inside > 1 {
		w.violations++
	}
	w.entries++
}

func (w *watch) leave() { w.inside-- }

func (w *watch) exclusion() string {
	if w.violations > 0 {
		return "exclusion FAILS"
	}
	return "exclusion holds"
}

// overSeeds runs a simulation with each seed, and reports every result that it has.
func overSeeds(title string, simulate func(seed uint64) (result, detail string)) lesson.Case {
	return lesson.Real(title, func(out io.Writer) (string, error) {
		var results []string
		var detail string
		for seed := range uint64(seeds) {
			var result string
			if result, detail = simulate(seed); !slices.Contains(results, result) {
				results = append(results, result)
			}
		}
		_, err := fmt.Fprintf(out, "%d nodes, %d seeds; with the last, %s", nodes, seeds, detail)
		return strings.Join(results, " | "), err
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
