package report

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A recommendation is a family's one answer, and the reason for it.
type recommendation struct{ Family, Lock, Reason string }

// fewestRuns is what a Mann-Whitney test needs to tell two locks apart.
const fewestRuns = 4

func recommendations(r *study.Results) (all []recommendation) {
	for _, t := range r.Tables {
		lock, reason := recommend(t, r.Workload.Duration)
		all = append(all, recommendation{t.Family, cmp.Or(lock, "none"), reason})
	}
	return all
}

func recommend(t study.Table, duration time.Duration) (lock, reason string) {
	a := t.Advise()
	switch share := t.CPUShare(); {
	case machine.Busy(share):
		return "", "The machine was busy: bench could get only " + roughPercent(share) + " of the processors."
	case len(a.Fit)+len(a.Starvers) < 2:
		return "", "Fewer than two locks that could be recommended were measured in full."
	case a.Baseline.Runs < fewestRuns:
		return "", fmt.Sprintf("It takes -repeats %d to tell two locks apart.", fewestRuns)
	case duration > 0 && duration < study.TimeSlice:
		return "", fmt.Sprintf("It takes -duration %v to see whether a lock starves a goroutine.", study.TimeSlice)
	case a.Choice == nil:
		return "", "Every lock starved a goroutine. With more busy goroutines than processors, Go's scheduler can do that alone."
	}
	sentences := []string{why(a)}
	if a.Starvers != nil && a.Starvers[0].Speed > a.Choice.Speed {
		s := a.Starvers[0]
		sentences = append(sentences, fmt.Sprintf("%s was faster, but starved a goroutine for %s.", s.Lock, brief(s.Longest)))
	}
	if s := a.Steadier; s != nil {
		sentences = append(sentences, fmt.Sprintf("%s has a shorter tail (%s against %s), and is %s.",
			s.Lock, brief(s.Tail), brief(a.Choice.Tail), times(s.Speed/a.Choice.Speed)))
	}
	return label(a.Choice.Lock, a.Choice.Role), strings.Join(sentences, " ")
}

func why(a study.Advice) string {
	const costly = 2
	c, base := a.Choice, a.Baseline.Lock
	text := times(c.Speed) + " than " + base
	switch {
	case c.Lock == base && a.Starvers != nil:
		return "No other lock that starved nobody is clearly faster."
	case c.Lock == base:
		return "Nothing is clearly faster."
	case c.Faster == nil && c.Slower == nil:
		text = "Not clearly faster or slower than " + base
	case c.Speed > 1 && c.Slower != nil:
		text += " overall, though slower with " + numbers(c.Slower) + " goroutines"
	}
	if c.CPU > costly {
		text += ", for " + inUnits(c.CPU, "x") + " the processor time"
	}
	if a.Baseline.Starved {
		text += fmt.Sprintf("; its longest wait was %s against %s", brief(c.Longest), brief(a.Baseline.Longest))
	} else if c.Tail < a.Baseline.Tail/2 && c.Speed < 2 {
		text += fmt.Sprintf("; its tail was %s against %s", brief(c.Tail), brief(a.Baseline.Tail))
	}
	return text + "."
}

func numbers(list []int) string {
	var texts []string
	for _, n := range list {
		texts = append(texts, strconv.Itoa(n))
	}
	return strings.Join(texts, " or ")
}

func roughPercent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

// Warning is empty unless a lock was broken, or some figures come from a busy machine.
func Warning(r *study.Results) string {
	var texts []string
	if r.Broken != "" {
		texts = append(texts, "Warning: "+printable(r.Broken)+". Nothing was measured after that.")
	}
	if share := r.CPUShare(); machine.Busy(share) {
		texts = append(texts, "Warning: the machine was busy, and at times bench could get only "+roughPercent(share)+
			" of the processors. It gives no verdict on what it measured then. Run it again on a quiet machine.")
	}
	return strings.Join(texts, " ")
}

func label(lock string, role workload.Role) string {
	if role == workload.Peer {
		return lock + "*"
	}
	return lock
}
