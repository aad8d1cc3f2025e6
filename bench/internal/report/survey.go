package report

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/survey"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

var surveyHeadings = []string{
	"condition", "ours", "peer", "draws", "mean", "mean target", "worst", "worst target", "our longest wait", "the peer's", "round trip", "",
}

const surveyLegend = "Each figure is our time over the peer's: below 1, ours is faster. The mean is geometric."

func surveyCells(s study.Series) []string {
	target := func(x float64) string {
		if x == 0 {
			return "-"
		}
		return fmt.Sprintf("%.2f", x)
	}
	var ours, peer time.Duration
	var trips []time.Duration
	for _, d := range s.Draws {
		if ours, peer = max(ours, d.OursWait), max(peer, d.PeerWait); d.First.RoundTrip > 0 {
			trips = append(trips, d.First.RoundTrip)
		}
	}
	mean, worst, limit := target(s.Mean()), worstFigure(s), target(s.WorstTarget)
	if s.Limit > 0 {
		limit = brief(s.Limit)
	}
	if s.Condition != survey.Ordinary { // it has too few draws for one
		mean = "-"
	}
	trip, verdict := "-", ""
	if trips != nil {
		trip = brief(slices.Min(trips)) + "-" + brief(slices.Max(trips))
	}
	if missed := s.Missed(); machine.Busy(s.CPUShare) {
		verdict = "busy machine"
	} else if missed != nil {
		verdict = "missed: " + strings.Join(missed, ", ")
	} else if s.Control() {
		verdict = "control: noise alone"
	}
	return []string{
		s.Condition, s.Ours, s.Peer, strconv.Itoa(len(s.Draws)), mean, target(s.MeanTarget), worst, limit,
		brief(ours), brief(peer), trip, verdict,
	}
}

func worstFigure(s study.Series) string {
	worst := s.Worst().Believed()
	if s.Limit > 0 {
		return nanoseconds(worst.Ours)
	}
	return fmt.Sprintf("%.2f", worst.Ratio())
}

// percent keeps every digit that was typed.
func percent(share float64) string {
	return strconv.FormatFloat(math.Round(share*1e12)/1e10, 'f', -1, 64) + "%"
}

var plainWord = regexp.MustCompile(`^[\pL\pN_.,+/%=:-]+$`)

// quoted returns text as one word of a shell's command.
func quoted(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// Reproduce returns the flags that run d by itself.
func Reproduce(s study.Series, d study.Draw) string {
	w := d.Workload
	text := fmt.Sprintf("-family %s -locks %s -procs %d -goroutines %d -inside %dns -outside %dns",
		quoted(s.Family), quoted(s.Ours+","+s.Peer), w.Procs, w.Goroutines[0], w.Inside, w.Outside)
	add := func(needed bool, flag string) {
		if needed {
			text += " " + flag
		}
	}
	add(w.Vary, "-vary")
	add(w.Lines > 0, fmt.Sprint("-lines ", w.Lines))
	add(w.Holder != workload.Busy, "-holder "+quoted(string(w.Holder)))
	add(s.Family == "rwlock", "-reads "+percent(w.Reads))
	add(s.Family == "keyed", fmt.Sprint("-keys ", max(w.Keys, 1)))
	add(w.Permits > 1, fmt.Sprint("-permits ", w.Permits))
	add(w.Relay, "-relay")
	add(w.Threads, "-threads")
	add(w.Processes > 0, fmt.Sprint("-processes ", w.Processes))
	return text + " -duration " + strings.Replace(w.Duration.String(), "µ", "u", 1)
}

// DrawLine describes one measurement of a survey.
func DrawLine(s study.Series, d study.Draw) string {
	duel, again := d.Believed(), ""
	if d.Again != nil {
		again = "again"
	}
	return printable(fmt.Sprintf("%5.2f %-5s ns/op %8.1f %8.1f  waits %7s %7s  trip %6s  %s",
		duel.Ratio(), again, duel.Ours, duel.Peer, brief(d.OursWait), brief(d.PeerWait), brief(duel.RoundTrip), Reproduce(s, d)))
}
