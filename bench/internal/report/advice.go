package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A recommendation is a family's one answer, the reason for it, and the sentences that qualify it.
// Its figures are written by the functions that write the tables.
type recommendation struct {
	Family, Lock, Reason string
	Notes                []string
	advised              bool // Lock cannot tell, since a user's lock may be called "none"
}

func recommendations(r *study.Results) (all []recommendation) {
	for _, t := range r.Tables {
		all = append(all, recommend(t, r.Workload))
	}
	return all
}

const noLock = "none"

func recommend(t study.Table, w study.Workload) recommendation {
	a := adviser{t, t.Advise()}
	r := recommendation{Family: t.Family, Lock: noLock, Notes: a.unattained()}
	switch share := t.CPUShare(); {
	case machine.Busy(share):
		r.Reason = "The machine was busy: bench could get only " + roughPercent(share) + " of the processors."
	case len(t.Attained()) == 0:
		r.Reason = "The generator could not keep up with any -rate."
	case len(a.Rivals) == 0:
		r.Reason = "Fewer than two locks that could be recommended were measured in full."
	case len(t.Busiest().Rows[0].Runs) < min(study.FewestRuns, w.Repeats):
		r.Reason = "The measuring ended too early to tell two locks apart."
	case len(t.Busiest().Rows[0].Runs) < study.FewestRuns:
		r.Reason = fmt.Sprintf("It takes -repeats %d to tell two locks apart.", study.FewestRuns)
	case w.Duration > 0 && w.Duration < study.TimeSlice:
		r.Reason = fmt.Sprintf("It takes -duration %v to see whether a lock starves a goroutine.", study.TimeSlice)
	default:
		r.Lock, r.Reason, r.advised = label(a.Choice.Lock, a.Choice.Role), a.reason(), true
		r.Notes = slices.Concat(a.limits(), a.plainMutex(), a.tied(), a.spurned(), a.doubts(), r.Notes)
	}
	return r
}

// An adviser puts advice into words.
type adviser struct {
	study.Table
	study.Advice
}

func (a adviser) reason() string {
	switch c := a.Choice; {
	case c.Gain == nil && a.Spurned != nil:
		return "Nothing is clearly better without a drawback."
	case c.Gain == nil && a.Doubts != nil:
		return "The runs could not tell whether another is better by enough to matter."
	case c.Gain == nil:
		return "Nothing is clearly better by enough to matter."
	case c.Hazard != workload.Harmless && c.Hazard != workload.Unknown:
		return fmt.Sprintf("%s. The safe choice is %s.", capital(a.gain(c)), a.Safe.Lock)
	default:
		return capital(a.gain(c)) + "."
	}
}

func capital(text string) string { return strings.ToUpper(text[:1]) + text[1:] }

var metricNames = map[study.Metric]string{
	study.TimePerOp: "throughput", study.CPUPerOp: "CPU time", study.Unfairness: "fairness",
	study.LongestWait: "longest wait", study.LongestRelease: "longest release", study.ReleaseP999: "release p99.9",
	study.P50: "p50", study.P99: "p99", study.P999: "p99.9",
}

func (a adviser) gain(s study.Standing) string {
	return a.quote(s.Lock, *s.Gain, a.judged(s.Gain.Metric))
}

// judged returns the groups in which m counts.
func (a adviser) judged(m study.Metric) []study.Group {
	if m.AtBusiest() {
		return []study.Group{a.Busiest()}
	}
	return a.Attained()
}

// quote gives throughput as a ratio to the baseline's, and any other metric as the two locks' own
// figures, from the group that shows the difference best.
func (a adviser) quote(lock string, f study.Finding, groups []study.Group) string {
	base := groups[0].Rows[0].Lock
	if f.Metric == study.TimePerOp {
		if !f.Ratio.Clear() {
			return "perhaps slower than " + base
		}
		return speed(f.Ratio.Inverse()) + " than " + base
	}
	shows := func(g study.Group) float64 {
		return math.Log(study.Ratio(f.Metric, lock, base, g).Value) * math.Log(f.Ratio.Value)
	}
	g := slices.MaxFunc(groups, func(x, y study.Group) int { return cmp.Compare(shows(x), shows(y)) })
	text := fmt.Sprintf("a %s of %s against %s for %s",
		metricNames[f.Metric], figureOf(*g.Row(lock), f.Metric, true), figureOf(g.Rows[0], f.Metric, true), base)
	if len(groups) > 1 {
		text += ", at " + a.place(g)
	}
	return text
}

// place names a group by what tells it from the others.
func (a adviser) place(g study.Group) string {
	switch {
	case g.Load == nil:
		return goroutines(g.Goroutines)
	case a.Groups[0].Goroutines == a.Busiest().Goroutines:
		return loadName(g.Load)
	}
	return loadName(g.Load) + " and " + goroutines(g.Goroutines)
}

// verb goes before what quote returns.
func verb(f study.Finding) string {
	if f.Metric == study.TimePerOp {
		return "is "
	}
	return "has "
}

var hazards = map[workload.Hazard]string{
	workload.Spins:          "its waiters spin, and waste the processors whenever a holder is held up",
	workload.StarvesWriters: "writers wait for as long as reads overlap",
	workload.StarvesReaders: "readers wait for as long as writers keep coming",
}

// limits says when the choice stops being good.
func (a adviser) limits() (notes []string) {
	c := a.Choice
	if c.Hazard != workload.Harmless {
		text := fmt.Sprintf("%s passed its trials with %s and with %s", c.Lock, study.BlockingHolder, study.BusyNeighbours)
		if hazard := hazards[c.Hazard]; hazard != "" {
			text += ", but " + hazard
		}
		notes = append(notes, text+".")
	}
	if a.Baseline.Starved {
		notes = append(notes, a.Baseline.Lock+" "+a.starvation(a.Baseline.Lock)+".")
	}
	if f := a.Excused; f != nil {
		m := f.InControl()
		notes = append(notes, fmt.Sprintf("%s has %s. That is put down to Go's time slices, since with no lock the %s is %s.",
			c.Lock, a.quote(c.Lock, *f, a.judged(f.Metric)), metricNames[m], figureOf(*a.Busiest().Control, m, true)))
	}
	switch {
	case c.Gain == nil || a.Baseline.Starved:
	case c.Gain.Narrow():
		notes = append(notes, fmt.Sprintf("So small a gain can come and go with the machine's state, and to keep %s costs little.", a.Baseline.Lock))
	case a.BoundByCores(*c.Gain):
		notes = append(notes, "Operations this short go as fast as cores pass a cache line. On a virtual machine that can change for minutes, so run this again later.")
	}
	var slower, behind []string
	for _, g := range a.Attained() {
		if r := g.Row(c.Lock); r != nil && g.Overloaded(*r) {
			behind = append(behind, a.place(g))
		} else if g.Slower(c.Lock) {
			slower = append(slower, a.place(g))
		}
	}
	if slower != nil {
		notes = append(notes, fmt.Sprintf("%s is slower than %s at %s.", c.Lock, a.Baseline.Lock, list(slower)))
	}
	if behind != nil {
		notes = append(notes, fmt.Sprintf("%s falls behind the requests at %s.", c.Lock, list(behind)))
	}
	return notes
}

func (a adviser) starvation(lock string) string {
	g := a.Busiest()
	return fmt.Sprintf("starves a goroutine for %s, against %s with no lock",
		figureOf(*g.Row(lock), study.LongestWait, true), figureOf(*g.Control, study.LongestWait, true))
}

// plainMutex is for those who are told to use one for reads, or have one now and are told to use sync.RWMutex.
func (a adviser) plainMutex() []string {
	if a.Baseline.Lock == workload.SyncRWMutex.Name && (a.Choice.Lock == workload.SyncMutex.Name || a.Choice.Lock == workload.Mutex.Name) {
		return []string{"A plain mutex lets in one reader at a time, so it falls behind if reads block or grow longer."}
	}
	i := slices.IndexFunc(a.Rivals, func(s study.Standing) bool { return s.Lock == workload.SyncMutexForReads.Name })
	if i < 0 || a.Choice.Lock != workload.SyncRWMutex.Name {
		return nil
	}
	switch s := a.Rivals[i]; {
	case s.Gain != nil: // it is spurned
		return nil
	case s.Starved || s.Overloaded != nil || s.Cost != nil && s.Cost.Ratio.Clear():
		return []string{fmt.Sprintf("A plain %s is worse: %s.", s.Lock, a.drawback(s))}
	default:
		return []string{fmt.Sprintf("A plain %s is not clearly worse by enough to matter.", s.Lock)}
	}
}

func (a adviser) tied() []string {
	var names []string
	for _, s := range a.Tied {
		names = append(names, s.Lock)
	}
	if names == nil {
		return nil
	}
	return []string{fmt.Sprintf("%s would do about as well as %s.", list(names), a.Choice.Lock)}
}

// spurned says why each lock that looks better than the choice is not recommended.
func (a adviser) spurned() (notes []string) {
	for _, s := range a.Spurned {
		notes = append(notes, fmt.Sprintf("%s %s%s, but %s.", s.Lock, verb(*s.Gain), a.gain(s), a.drawback(s)))
	}
	if slices.ContainsFunc(a.Spurned, func(s study.Standing) bool { return s.Failures != nil }) {
		notes = append(notes, "The safe choice is "+a.Safe.Lock+".")
	}
	return notes
}

func (a adviser) drawback(s study.Standing) string {
	switch {
	case s.Failures != nil:
		var texts []string
		for _, f := range s.Failures {
			texts = append(texts, fmt.Sprintf("with %s it %s%s", condition(f.Trial), verb(f.Finding), a.quote(s.Lock, f.Finding, []study.Group{f.Trial.Group})))
		}
		return strings.Join(texts, ", and ")
	case s.Starved:
		return "it " + a.starvation(s.Lock)
	case s.Overloaded != nil:
		return "it falls behind the requests at " + loadName(s.Overloaded)
	case s.Cost != nil:
		return "it " + verb(*s.Cost) + a.quote(s.Lock, *s.Cost, a.judged(s.Cost.Metric))
	}
	return fmt.Sprintf("these results have no trial of it with %s and with %s", study.BlockingHolder, study.BusyNeighbours)
}

// doubts says what the runs left open.
func (a adviser) doubts() []string {
	locks := map[study.Metric][]string{}
	for _, d := range a.Doubts {
		if !slices.Contains(locks[d.Metric], d.Lock) {
			locks[d.Metric] = append(locks[d.Metric], d.Lock)
		}
	}
	var open []string
	for _, m := range slices.Sorted(maps.Keys(locks)) {
		open = append(open, "the "+metricNames[m]+" of "+list(locks[m]))
	}
	if open == nil {
		return nil
	}
	return []string{"The runs left open " + strings.Join(open, "; ") + ". A larger -budget may change the advice."}
}

func (a adviser) unattained() (notes []string) {
	for _, g := range a.Groups {
		if g.Unattainable() {
			notes = append(notes, fmt.Sprintf("The generator could not keep up at %s: even with no lock, only %s were served. "+
				"The work may need more processors or -goroutines. The advice leaves that load out.",
				a.place(g), served(g, *g.Control)))
		}
	}
	return notes
}

func list(items []string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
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
