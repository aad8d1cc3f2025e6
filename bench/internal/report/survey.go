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

func surveyLegend(s *study.Survey) string {
	const legend = "Each figure is our time over the peer's: below 1, ours is faster. A mean is geometric"
	if slices.ContainsFunc(s.Series, study.Series.Earlier) {
		return legend + ". The targets and verdicts are those of the earlier release that measured this."
	}
	return legend + ", and misses its target only if its whole 95% interval does. " +
		"A worst misses only if it holds in nine fresh processes, with the peer within 1.2 of itself."
}

// surveyTables returns those that have rows.
func surveyTables(all *study.Survey) (tables []titledGrid) {
	add := func(title string, headings []string, belongs func(study.Series) bool, cells func(study.Series) []string) {
		var body [][]string
		for _, s := range all.Series {
			if belongs(s) {
				body = append(body, slices.Concat([]string{conditionOf(s), s.Ours}, cells(s)))
			}
		}
		if body != nil {
			tables = append(tables, titledGrid{title, grid{slices.Concat([]string{"condition", "ours"}, headings), [][][]string{body}}})
		}
	}
	add("Workloads",
		[]string{"peer", "draws", "mean", "95% interval", "target", "worst", "target", "our longest wait", "the peer's", "round trip", ""},
		func(s study.Series) bool { return s.Condition != survey.SlowUnlock && s.GrowthTarget == 0 }, workloadCells)
	var kindNames []string
	for _, k := range kinds() {
		kindNames = append(kindNames, k.name)
	}
	add("The means by what the holder does, and by whether busy goroutines run beside it", kindNames,
		func(s study.Series) bool { return s.Condition == survey.Ordinary }, kindCells)
	add("One release, beside busy goroutines", []string{"peer", "our time", "target", "the peer's", ""},
		func(s study.Series) bool { return s.Condition == survey.SlowUnlock }, releaseCells)
	add("Crowds: growth is the time for 100,000 waiters over that for 10,000",
		[]string{"peer", "our time", "the peer's", "ratio", "target", "our growth", "target", "the peer's", ""},
		func(s study.Series) bool { return s.GrowthTarget > 0 }, crowdCells)
	return tables
}

func conditionOf(s study.Series) string {
	if s.Part == "" {
		return s.Condition
	}
	return s.Condition + ", " + s.Part
}

// figure shows 0, which is no figure, as a dash.
func figure(x float64) string {
	if x == 0 {
		return "-"
	}
	return fmt.Sprintf("%.2f", x)
}

func workloadCells(s study.Series) []string {
	var ours, peer time.Duration
	var trips []time.Duration
	for _, d := range s.Draws {
		ours, peer = max(ours, d.OursWait), max(peer, d.PeerWait)
		if d.First.RoundTrip > 0 {
			trips = append(trips, d.First.RoundTrip)
		}
	}
	mean, interval, limit, trip := "-", "-", figure(s.WorstTarget), "-"
	if s.Condition == survey.Ordinary { // the others have too few draws for a mean
		m, low, high := s.Mean()
		mean = figure(m)
		if len(s.Draws) > 1 {
			interval = fmt.Sprintf("%.2f-%.2f", low, high)
		}
	}
	if s.Limit > 0 {
		limit = brief(s.Limit)
	}
	if trips != nil {
		trip = brief(slices.Min(trips)) + "-" + brief(slices.Max(trips))
	}
	return []string{
		s.Peer, strconv.Itoa(len(s.Draws)), mean, interval, figure(s.MeanTarget), worstFigure(s), limit,
		longest(ours), longest(peer), trip, verdict(s),
	}
}

// A kind is some of the ordinary draws.
type kind struct {
	name string
	has  func(study.Workload) bool
}

// kinds returns one for each holder, and then those without and with busy neighbours.
func kinds() (all []kind) {
	for _, h := range survey.Holders {
		all = append(all, kind{string(h), func(w study.Workload) bool { return w.Holder == h && w.Inside > 0 }})
	}
	return append(all,
		kind{"without", func(w study.Workload) bool { return w.Background == 0 }},
		kind{"with", func(w study.Workload) bool { return w.Background > 0 }})
}

// meanOf returns the mean of the draws that keep accepts, or 0 if there are none.
func meanOf(s study.Series, keep func(study.Workload) bool) (mean float64) {
	if some := s.Where(keep); len(some.Draws) > 0 {
		mean, _, _ = some.Mean()
	}
	return mean
}

func kindCells(s study.Series) (cells []string) {
	for _, k := range kinds() {
		cells = append(cells, figure(meanOf(s, k.has)))
	}
	return cells
}

func releaseCells(s study.Series) []string {
	return []string{s.Peer, worstFigure(s), brief(s.Limit), nanoseconds(s.Worst().Believed(study.Duel.PeerTime)), verdict(s)}
}

func crowdCells(s study.Series) []string {
	of := s.Worst().Believed
	return []string{
		s.Peer, nanoseconds(of(study.Duel.OurTime)), nanoseconds(of(study.Duel.PeerTime)), worstFigure(s), figure(s.WorstTarget),
		fmt.Sprintf("%.1f", of(study.Duel.OurGrowth)), fmt.Sprint(s.GrowthTarget), fmt.Sprintf("%.1f", of(study.Duel.PeerGrowth)), verdict(s),
	}
}

func verdict(s study.Series) string {
	switch missed := s.Missed(); {
	case machine.Busy(s.CPUShare):
		return "busy machine"
	case missed != nil:
		return strings.Join(append([]string{"missed: " + strings.Join(missed, ", ")}, s.Doubts()...), "; ")
	case s.Control():
		return "control: noise alone"
	case s.Part == study.Excused:
		return "not judged: the price of its order"
	}
	return strings.Join(s.Doubts(), "; ")
}

func worstFigure(s study.Series) string {
	if s.Limit > 0 {
		return nanoseconds(s.Worst().Believed(study.Duel.OurTime))
	}
	return figure(s.Worst().Believed(study.Duel.Ratio))
}

// worstWorkloads returns the figure and the flags of the worst draw of each series that has workloads.
func worstWorkloads(all *study.Survey) (lines [][2]string) {
	for _, s := range all.Series {
		if !survey.HasQueues(s.Condition) {
			lines = append(lines, [2]string{worstFigure(s), Reproduce(s, s.Worst())})
		}
	}
	return lines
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
	if survey.HasQueues(s.Condition) || s.Condition == survey.Neighbours { // no other flags make these
		return fmt.Sprintf("-survey -only %s -family %s -locks %s -procs %d", s.Condition, quoted(s.Family), quoted(lockOf(s)), w.Procs)
	}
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
	add(s.Family == "rwlock" || s.Family == "rwkeyed", "-reads "+percent(w.Reads))
	add(s.Family == "keyed" || s.Family == "rwkeyed", fmt.Sprint("-keys ", max(w.Keys, 1)))
	add(w.Permits > 1, fmt.Sprint("-permits ", w.Permits))
	add(w.Background > 0, fmt.Sprint("-background ", w.Background))
	add(w.Relay, "-relay")
	add(w.Threads, "-threads")
	add(w.Processes > 0, fmt.Sprint("-processes ", w.Processes))
	return text + " -duration " + strings.Replace(w.Duration.String(), "µ", "u", 1)
}

// lockOf returns the name that -locks knows s by.
func lockOf(s study.Series) string {
	if survey.HasQueues(s.Condition) {
		return survey.LockOf(s.Ours)
	}
	return s.Ours
}

// DrawLine describes one measurement of a survey.
func DrawLine(s study.Series, d study.Draw) string {
	var notes []string
	if len(d.Reruns) > 0 {
		notes = append(notes, fmt.Sprintf("%d reruns, control %.2f", len(d.Reruns), d.Control()))
	} else if d.OursWait > 0 {
		notes = append(notes, fmt.Sprintf("waits %7s %7s  trip %6s", brief(d.OursWait), brief(d.PeerWait), brief(d.First.RoundTrip)))
	}
	if s.GrowthTarget > 0 {
		notes = append(notes, fmt.Sprintf("growth %4.1f %4.1f", d.Believed(study.Duel.OurGrowth), d.Believed(study.Duel.PeerGrowth)))
	}
	if survey.HasQueues(s.Condition) {
		notes = append(notes, s.Ours)
	}
	return printable(fmt.Sprintf("%5.2f  times %7s %7s  %-34s  %s", d.Believed(study.Duel.Ratio),
		nanoseconds(d.Believed(study.Duel.OurTime)), nanoseconds(d.Believed(study.Duel.PeerTime)), strings.Join(notes, "  "), Reproduce(s, d)))
}

func longest(wait time.Duration) string {
	if wait == 0 {
		return "-"
	}
	return brief(wait)
}
