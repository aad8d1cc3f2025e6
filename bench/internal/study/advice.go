package study

import (
	"cmp"
	"slices"

	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A Standing is one lock against the baseline, over all the groups.
type Standing struct {
	Lock   string
	Role   workload.Role
	Hazard workload.Hazard
	// Gain is why it would be worth a change, and Cost why it would not. Either may be nil.
	Gain, Cost *Finding
	Starved    bool
	// Overloaded is a load that it cannot keep up with, and the baseline can.
	Overloaded *Load
	Tried      bool // in every Condition
	Failures   []Failure

	likely *Finding
	doubts []Finding
}

// A Failure is how a lock did badly against the baseline in a trial.
type Failure struct {
	Trial Trial
	Finding
}

// better reports whether s beats the baseline on this workload.
func (s Standing) better() bool {
	return s.Gain != nil && s.Cost == nil && !s.Starved && s.Overloaded == nil
}

func (s Standing) safe() bool { return s.better() && s.Hazard == workload.Harmless }

// A Doubt is a comparison that could change the advice, and that the runs so far cannot decide.
type Doubt struct {
	Lock, Other string
	Finding
}

// An Advice is the one answer for a family.
type Advice struct {
	Baseline Standing
	Rivals   []Standing // those that could be recommended and were measured in full, in the family's order
	Choice   Standing
	Safe     Standing // the choice among the locks with no hazard
	// Tied are the other locks that beat the baseline, and neither clearly beat the choice nor have a cost against it.
	Tied []Standing
	// Spurned are the locks that gain on the choice and are not recommended, for a cost, a hazard or a failure.
	Spurned []Standing
	Doubts  []Doubt
	// Excused is where the choice is far worse than the baseline, but not than the control. It may be nil.
	Excused *Finding
}

// Advise keeps the baseline unless a lock is clearly better. Of several that are, it chooses the first
// in the family's order that none of them clearly beats, so that noise does not choose among equals.
func (t Table) Advise() (a Advice) {
	c := t.contest()
	if len(c.groups) == 0 {
		return a
	}
	a.Baseline = c.standing(t.Groups[0].Rows[0])
	c.baselineStarved = a.Baseline.Starved
	for _, r := range t.Groups[0].Rows[1:] {
		if r.Role != workload.Study && t.complete(r.Lock) {
			a.Rivals = append(a.Rivals, c.standing(r))
		}
	}
	// A lock with a hazard has to beat those without.
	slices.SortStableFunc(a.Rivals, func(x, y Standing) int { return min(int(x.Hazard), 1) - min(int(y.Hazard), 1) })
	// Once a change is known to be worth it, the choice must not depend on whose interval passed the mark first.
	if slices.ContainsFunc(a.Rivals, Standing.safe) {
		for i, s := range a.Rivals {
			a.Rivals[i].Gain = cmp.Or(s.Gain, s.likely)
		}
	}
	safe := where(a.Rivals, Standing.safe)
	fit := where(a.Rivals, func(s Standing) bool {
		return s.better() && (s.Hazard == workload.Harmless || s.Tried && s.Failures == nil)
	})
	a.Safe, a.Choice = c.best(safe, a.Baseline), c.best(fit, a.Baseline)
	for _, s := range a.Rivals {
		switch {
		case s.Lock == a.Choice.Lock || s.Gain == nil:
		case has(fit, s.Lock):
			if !c.meet(a.Choice.Lock, s.Lock).won() && c.meet(s.Lock, a.Choice.Lock).cost == nil {
				a.Tied = append(a.Tied, s)
			}
		case c.meet(s.Lock, a.Choice.Lock).gain != nil:
			a.Spurned = append(a.Spurned, s)
		}
	}
	a.Doubts, a.Excused = c.doubts(a, fit), c.excused(a.Choice.Lock)
	return a
}

func where(all []Standing, keep func(Standing) bool) []Standing {
	return slices.DeleteFunc(slices.Clone(all), func(s Standing) bool { return !keep(s) })
}

func has(all []Standing, lock string) bool {
	return slices.ContainsFunc(all, func(s Standing) bool { return s.Lock == lock })
}

// complete reports whether the lock is in every group, and has had the run that checks who is inside.
func (t Table) complete(lock string) bool {
	return !slices.ContainsFunc(t.Groups, func(g Group) bool {
		r := g.Row(lock)
		return r == nil || r.Wait == nil && g.Load == nil
	})
}

// A contest compares the locks of a table.
type contest struct {
	Table
	groups          []Group
	baseline        string
	baselineStarved bool
}

func (t Table) contest() contest {
	return contest{Table: t, groups: t.Attained(), baseline: t.Groups[0].Rows[0].Lock}
}

// meet judges lock against other.
func (c contest) meet(lock, other string) match {
	margin := rivalMargin
	if other == c.baseline {
		margin = 1
	}
	if c.UnderLoad() {
		tests := apply(underLoad, lock, other, c.groups...)
		if n := len(c.groups); n > 1 { // locks differ most at the peak, and a mean with light loads would hide that
			tests = append(tests, apply(underLoad, lock, other, c.groups[n-1])...)
		}
		return judge(tests, margin)
	}
	tests := apply(whenSaturated, lock, other, c.groups...)
	if c.baselineStarved && other == c.baseline {
		tests[0].limit = hopeless // an end to starvation is worth some speed
	}
	if c.judgesWaits() {
		tests = append(tests, apply(atBusiest, lock, other, c.Busiest())...)
	}
	return judge(tests, margin)
}

// judgesWaits is false without a control, which earlier releases did not run.
func (c contest) judgesWaits() bool {
	return !c.UnderLoad() && c.Busiest().Control != nil && c.Controlled()
}

// excused returns what would clearly be a cost of lock, if the control did not have it too.
func (c contest) excused(lock string) *Finding {
	if !c.judgesWaits() {
		return nil
	}
	g := c.Busiest()
	g.Control = nil
	tests := apply(atBusiest, lock, c.baseline, g)
	return judge(slices.DeleteFunc(tests, func(t test) bool { return !t.ratio.Clear() }), 1).cost
}

func (c contest) standing(r Row) Standing {
	s := Standing{Lock: r.Lock, Role: r.Role, Hazard: workload.HazardOf(r.Lock, r.Role)}
	if busiest := c.Busiest().Row(r.Lock); busiest != nil {
		s.Starved = c.Starved(c.Busiest(), *busiest)
	}
	if r.Lock == c.baseline {
		return s
	}
	m := c.meet(r.Lock, c.baseline)
	s.Gain, s.Cost, s.likely, s.doubts = m.gain, m.cost, m.likely, m.doubts
	for _, g := range c.groups {
		if s.Overloaded == nil && g.Overloaded(*g.Row(r.Lock)) && !g.Overloaded(g.Rows[0]) {
			s.Overloaded = g.Load
		}
	}
	tried := map[Condition]bool{}
	for _, trial := range c.Trials {
		if row := trial.Row(r.Lock); row == nil || len(row.Runs) < FewestRuns {
			continue
		}
		tried[trial.Condition] = true
		if cost := trial.Cost(r.Lock); cost != nil {
			s.Failures = append(s.Failures, Failure{trial, *cost})
		}
	}
	s.Tried = tried[BlockingHolder] && tried[BusyNeighbours]
	return s
}

// Cost returns how the lock fails in the trial, or nil.
func (t Trial) Cost(lock string) *Finding {
	return judge(apply(onTrial, lock, t.Rows[0].Lock, t.Group), 1).cost
}

// best returns the first of fit that none of them beats.
func (c contest) best(fit []Standing, baseline Standing) Standing {
	if len(fit) == 0 {
		return baseline
	}
	// With several criteria, each may be beaten by another.
	return fit[max(slices.IndexFunc(fit, func(s Standing) bool { return !c.beaten(s, fit) }), 0)]
}

func (c contest) beaten(s Standing, by []Standing) bool {
	return slices.ContainsFunc(by, func(other Standing) bool { return other.Lock != s.Lock && c.meet(other.Lock, s.Lock).won() })
}

// doubts leaves out the comparisons that could not change the choice, whichever way they went.
func (c contest) doubts(a Advice, fit []Standing) (doubts []Doubt) {
	add := func(lock, other string, findings []Finding) {
		for _, f := range findings {
			doubts = append(doubts, Doubt{lock, other, f})
		}
	}
	earlier := true // than the choice, in the order
	for _, s := range a.Rivals {
		switch {
		case s.Lock == a.Choice.Lock:
			add(s.Lock, c.baseline, s.doubts)
			earlier = false
		case s.Starved || s.Overloaded != nil || s.Failures != nil || !s.better() && s.doubts == nil:
		case earlier:
			if !c.beaten(s, fit) {
				add(s.Lock, c.baseline, s.doubts)
			}
		default:
			m := c.meet(s.Lock, a.Choice.Lock)
			add(s.Lock, a.Choice.Lock, m.doubts)
			if m.won() {
				add(s.Lock, c.baseline, s.doubts)
			}
		}
	}
	return doubts
}

// untried returns the locks that would be recommended, or may yet be, but for a trial.
func (a Advice) untried() []Standing {
	return where(a.Rivals, func(s Standing) bool {
		return s.better() && s.Hazard != workload.Harmless && !s.Tried &&
			(has(a.Spurned, s.Lock) || slices.ContainsFunc(a.Doubts, func(d Doubt) bool { return d.Lock == s.Lock }))
	})
}
