//go:build explore

package modelcheck_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
)

var (
	deep  = flag.Bool("deep", false, "allow one more preemption, and run the large scenarios")
	table = flag.Bool("table", false, "print a row for each scenario, for make verification")
)

type program = func(*explore.Program)

// Every scenario of two goroutines is searched completely. A cancellation is an
// event, and not one of them.
const (
	complete = -1
	three    = 2 // the preemptions for three or more goroutines
)

// check searches p, and asserts the outcomes if any are given.
func check(t *testing.T, name string, preemptions int, p program, outcomes ...string) {
	t.Run(name, func(t *testing.T) {
		t.Parallel()
		options := []explore.Option{explore.InsidePrimitives(), explore.MaxSchedules(20_000_000)}
		if preemptions != complete {
			if *deep {
				preemptions++
			}
			options = append(options, explore.Preemptions(preemptions))
		}
		r := explore.Test(t, p, options...)
		if outcomes != nil {
			require.ElementsMatch(t, outcomes, r.Outcomes)
		}
		if bound := "complete"; *table {
			if !r.Complete() {
				bound = fmt.Sprint(preemptions, " preemptions")
			}
			primitive, scenario := path.Split(strings.TrimPrefix(t.Name(), "Test"))
			fmt.Printf("row\t%s\t%s\t%s\t%d\n", path.Clean(primitive), bound, scenario, r.Schedules)
		}
	})
}

// large is check for a scenario that only the deep run has time for.
func large(t *testing.T, name string, preemptions int, p program, outcomes ...string) {
	if *deep {
		if preemptions != complete {
			preemptions--
		}
		check(t, name, preemptions, p, outcomes...)
	}
}

// A room asserts who is inside a section.
type room struct {
	p                *explore.Program
	readers, writers int
	step             *explore.Var[int] // loading it lets the others try to get in
}

func newRoom(p *explore.Program) *room { return &room{p: p, step: explore.NewVar(p, "section", 0)} }

func (r *room) write() {
	r.p.Assert(r.readers+r.writers == 0, "a writer is not alone")
	r.writers++
	r.step.Load()
	r.writers--
}

func (r *room) share(most int) {
	r.p.Assert(r.writers == 0 && r.readers < most, "too many inside")
	r.readers++
	r.step.Load()
	r.readers--
}

// cancellable returns a context that may be cancelled at any point.
func cancellable(p *explore.Program) context.Context {
	ctx, cancel := p.Context("ctx")
	p.Maybe("cancel", cancel)
	return ctx
}

// ok prints a result, which must be nil or a cancellation, and reports whether it is nil.
func ok(p *explore.Program, err error) bool {
	p.Assert(err == nil || errors.Is(err, context.Canceled), "unexpected error %v", err)
	if err == nil {
		p.Printf(served)
	} else {
		p.Printf(cancelled)
	}
	return err == nil
}

const served, cancelled = "served", "cancelled"

// race starts the functions as A, B and so on.
func race(p *explore.Program, fs ...func()) {
	for i, f := range fs {
		p.Go(string(rune('A'+i)), f)
	}
}

// queue is race, but waits for each to block.
func queue(p *explore.Program, fs ...func()) {
	for i, f := range fs {
		p.Go(string(rune('A'+i)), f)
		p.Quiesce()
	}
}
