package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/interleave/internal/patch/scheduler"
	"github.com/cerrojo-go/cerrojo/interleave/internal/process"
)

// noticeable is the shortest time that a report mentions.
const noticeable = time.Millisecond

// mostPreemptions is how many a short report shows.
const mostPreemptions = 6

func round(d time.Duration) string {
	unit := time.Duration(1)
	for d/unit >= 1000 {
		unit *= 10
	}
	return d.Round(unit).String()
}

// Count returns "1 thing" or "1,234 things".
func Count[N int | uint64](n N, thing string) string {
	digits := fmt.Sprint(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if n != 1 {
		thing += "s"
	}
	return digits + " " + thing
}

// schedule writes the turns that led to the failure.
func (w writer) schedule(kind process.Kind) {
	turns := w.turns
	if w.failedIn > 0 && !w.Whole {
		turns = turns[:w.failedIn]
	}
	turns = visible(turns)
	if len(turns) == 0 {
		return
	}
	if kind == process.Hung && !w.Whole {
		turns = untilStuck(turns)
		defer w.printf("    ... from here on, only timers wake anybody\n")
	}
	w.printf("\nThe schedule, with %s:\n", Count(preemptions(turns), "preemption"))
	left := 0
	for i, shown := range w.matter(turns) {
		if !shown {
			left++
			continue
		}
		if left > 0 {
			w.printf("    ... %s\n", Count(left, "turn"))
		}
		left = 0
		w.turn(turns[i])
	}
}

func preemptions(turns []*turn) (n int) {
	for _, u := range turns {
		if u.preempted {
			n++
		}
	}
	return n
}

// untilStuck leaves out the ticking that follows once the goroutines of a hang have blocked for good.
func untilStuck(turns []*turn) []*turn {
	reduced, end := preemptions(turns) <= mostPreemptions, len(turns)
	for i, u := range slices.Backward(turns) {
		if u.goroutine == nil {
			end = i
		} else if u.since >= scheduler.BriefTime || u.preempted && reduced {
			return turns[:end]
		}
	}
	return turns
}

// visible leaves out what the standard library does by itself, and joins the turns that then follow each other.
func visible(turns []*turn) (kept []*turn) {
	for i, u := range turns {
		switch n := len(kept); {
		case i == len(turns)-1 && u.goroutine != nil && u.events == nil && u.started.origin != standard:
			kept = append(kept, u) // the process ended before it took a step
		case u.goroutine == nil && n == 0, u.goroutine != nil && !u.isProgram():
		case n > 0 && kept[n-1].goroutine == u.goroutine:
			last := kept[n-1]
			last.jump, last.events, last.preempted = last.jump+u.jump, append(last.events, u.events...), u.preempted
		default:
			kept = append(kept, u)
		}
	}
	return kept
}

func (u *turn) isProgram() bool {
	return slices.ContainsFunc(u.events, func(e event) bool {
		return u.id != 0 && e.stack.site().origin != standard || e.kind == "stall" ||
			e.kind == "exit" && u.started.origin != standard && !u.library && u.function == "" // it took no step
	})
}

// matter picks the turns to show: around the last preemptions, the last turns of each who is left blocked, and the end.
func (w writer) matter(turns []*turn) []bool {
	const all, following, blocked, last = 14, 2, 4, 5
	shown := make([]bool, len(turns))
	show := func(from, to int) {
		for i := max(from, 0); i < min(to, len(turns)); i++ {
			shown[i] = true
		}
	}
	if w.Whole || len(turns) <= all {
		show(0, len(turns))
	}
	show(len(turns)-last, len(turns))
	resumes := map[*goroutine]int{}
	seenPreempted, seenBlocked := 0, 0
	for i, u := range slices.Backward(turns) {
		next, resumed := resumes[u.goroutine]
		switch {
		case u.goroutine == nil:
		case u.preempted && seenPreempted < mostPreemptions:
			seenPreempted++
			show(i, i+1+following)
			if resumed {
				show(next, next+1)
			}
		case !resumed && u.state != "" && seenBlocked < blocked:
			seenBlocked++
			show(i, i+1)
		}
		resumes[u.goroutine] = i
	}
	return shown
}

// A row is a line of source at which a goroutine took one step or more.
type row struct {
	frame
	remark string
}

func (w writer) turn(u *turn) {
	if u.goroutine == nil {
		w.printf("    all are blocked, and %s pass\n", round(u.jump))
		return
	}
	rows, ends := w.rows(u)
	switch {
	case len(rows) > 0:
		w.printf("    %s\n", w.name(u.goroutine))
	case ends:
		w.printf("    %s, runs to its end\n", w.name(u.goroutine))
	default:
		w.printf("    %s, runs\n", w.name(u.goroutine))
	}
	const head, tail = 3, 7
	if left := len(rows) - head - tail; left > 1 && !w.Whole {
		rows = slices.Replace(rows, head, head+left, row{remark: Count(left, "more line")})
	}
	for _, r := range rows {
		if r.file == "" && r.remark != "" {
			w.printf("        ...\t%s\t\n", r.remark)
		} else {
			w.row(r.frame, r.remark)
		}
	}
}

func (w writer) rows(u *turn) (rows []row, ends bool) {
	var steps []event
	for _, e := range u.events {
		site := e.stack.site()
		switch e.kind {
		case "exit":
			ends = true
			continue
		case "stall":
			d, _ := strconv.ParseInt(e.detail, 10, 64)
			rows = append(rows, row{remark: "is held back for " + round(time.Duration(d))})
			continue
		}
		steps = append(steps, e)
		// What errgroup and its like do around the user's function is seldom of interest.
		if site.origin == standard || site.origin < u.origin && e.kind != "block" && e.kind != "fail" && !w.Whole {
			continue
		}
		if n := len(rows); n == 0 || rows[n-1].frame != site {
			rows = append(rows, row{frame: site})
		}
		rows[len(rows)-1].remark = map[string]string{"block": "blocks: " + e.detail, "yield": "yields", "fail": "FAILS"}[e.kind]
		if e.kind == "fail" && !w.Whole {
			return append(rows, w.callers(e.stack)...), false
		}
	}
	if u.preempted {
		rows = w.markPreemption(rows, steps)
	}
	if n := len(rows); ends && n > 0 && rows[n-1].remark == "" {
		rows[n-1].remark = "and ends"
	}
	return rows, ends
}

// markPreemption says where the last of a turn's steps was cut, and how the goroutine came there.
func (w writer) markPreemption(rows []row, steps []event) []row {
	last := steps[len(steps)-1]
	site, remark := last.stack.site(), "PREEMPTED "+last.kind+" this"
	inner, _ := last.stack.innermost(dependency)
	switch n := len(rows); {
	case n == 0 || rows[n-1].frame != site:
		rows = append(rows, row{site, remark})
	case inner != site:
		rows[n-1].remark = "calls"
		rows = append(rows, row{inner, remark})
	case last.kind == "before" && len(steps) > 1 && steps[len(steps)-2].stack.site() == site:
		rows[n-1].remark = "PREEMPTED within this"
	default:
		rows[n-1].remark = remark
	}
	return append(rows, w.callers(last.stack)...)
}

// callers returns a row that names those of a stack's site, if it has any.
func (w writer) callers(s stack) []row {
	const most = 3
	var places []string
	for _, f := range s[slices.Index(s, s.site())+1:] {
		if f.origin == own && len(places) < most {
			places = append(places, w.place(f))
		}
	}
	if places == nil {
		return nil
	}
	return []row{{remark: "called from " + strings.Join(places, ", ")}}
}
