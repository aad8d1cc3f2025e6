package study

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A race measures one family in rounds. A round has one run of each lock that is still in
// question, in every group, so that a noisy moment favours nobody.
type race struct {
	Table
	Workload
	meter   meter
	ran     func(lock string)
	locks   map[string]workload.Lock
	control workload.Lock
	rounds  int
}

// hopeless is how many times slower than the baseline a lock must be for its waits to be of no interest.
const hopeless = 2

func (p Plan) newRace(f workload.Family, m meter, ran func(string)) *race {
	r := &race{
		Table: Table{Family: f.Name, Title: f.Title, Operation: f.Operation}, Workload: p.Workload,
		meter: m, ran: ran, locks: map[string]workload.Lock{}, control: f.Control(),
	}
	for _, goroutines := range r.Goroutines {
		g := Group{Goroutines: goroutines}
		for _, m := range f.Members {
			r.locks[m.Name] = m.Lock
			if m.Fits(r.Spec(goroutines)) {
				g.Rows = append(g.Rows, Row{Lock: m.Name, Role: m.Role})
			} else {
				g.LeftOut = append(g.LeftOut, m.Name)
			}
		}
		if g.Rows != nil {
			r.Groups = append(r.Groups, g)
		}
	}
	return r
}

func everyLock(string) bool { return true }

// open makes the runs that every lock gets.
func (r *race) open(ctx context.Context) error {
	if r.Rates != nil {
		if err := r.setLoads(ctx); err != nil {
			return err
		}
	} else if r.waits() {
		r.Groups[len(r.Groups)-1].Control = newControl()
	}
	for range r.Repeats {
		if err := r.round(ctx, everyLock); err != nil {
			return err
		}
	}
	if r.UnderLoad() {
		return nil
	}
	for i := range len(r.Groups) - 1 {
		if err := r.timedRound(ctx, &r.Groups[i], everyLock); err != nil {
			return err
		}
	}
	busiest := &r.Groups[len(r.Groups)-1]
	for i := range r.Repeats {
		err := r.timedRound(ctx, busiest, func(lock string) bool {
			return i == 0 || busiest.Row(lock).Role != workload.Study && Speed(lock, r.Groups...).High*hopeless > 1
		})
		if err != nil || !r.waits() {
			return err
		}
	}
	return nil
}

func newControl() *Row { return &Row{Lock: workload.ControlName, Role: workload.NoLock} }

// each calls run for the baseline, the control and the chosen locks of g. The order changes from one
// round to the next, so that no lock always comes first, or after the same one.
func (r *race) each(g *Group, round int, chosen func(string) bool, run func(*Row, workload.Lock) error) error {
	var rows []*Row
	for i := range g.Rows {
		if i == 0 || chosen(g.Rows[i].Lock) {
			rows = append(rows, &g.Rows[i])
		}
	}
	if g.Control != nil && (g.Load != nil || round < max(r.Repeats, trialRounds)) { // more of its saturated runs would decide nothing
		rows = append(rows, g.Control)
	}
	first := round % len(rows)
	rows = slices.Concat(rows[first:], rows[:first])
	if round%2 == 1 {
		slices.Reverse(rows)
	}
	for _, row := range rows {
		l := r.control
		if row != g.Control {
			l = r.locks[row.Lock]
		}
		if err := run(row, l); err != nil {
			return err
		}
		r.ran(row.Lock)
	}
	return nil
}

// round measures throughput, or under a load latency.
func (r *race) round(ctx context.Context, chosen func(string) bool) error {
	defer func() { r.rounds++ }()
	for i := range r.Groups {
		g := &r.Groups[i]
		if r.rounds >= r.Repeats && g.Unattainable() {
			continue
		}
		err := r.each(g, r.rounds, chosen, func(row *Row, l workload.Lock) (err error) {
			var run Run
			if spec := r.Spec(g.Goroutines); g.Load == nil {
				run, err = r.meter.saturate(ctx, l, spec, r.Duration)
			} else { // every lock of a round gets the same arrivals
				run, err = r.meter.serve(ctx, l, spec, workload.Arrivals{Rate: g.Load.PerSecond, Length: g.Load.Length, Seed: uint64(r.rounds)})
			}
			if err == nil {
				run.Round = r.rounds
				row.Runs = append(row.Runs, run)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// timedRound measures waits and releases.
func (r *race) timedRound(ctx context.Context, g *Group, chosen func(string) bool) error {
	round := len(g.Rows[0].Timed)
	return r.each(g, round, chosen, func(row *Row, l workload.Lock) error {
		_, timing, err := r.meter.time(ctx, l, r.Spec(g.Goroutines), r.Duration, false)
		if err == nil {
			timing.Round = round
			row.addTiming(timing)
		}
		return err
	})
}

// setLoads replaces each group with one for each rate.
func (r *race) setLoads(ctx context.Context) error {
	var groups []Group
	for _, g := range r.Groups {
		spec := r.Spec(g.Goroutines)
		// A run under a load does not check who is inside.
		err := r.each(&g, 0, everyLock, func(_ *Row, l workload.Lock) error {
			_, _, err := r.meter.time(ctx, l, spec, min(r.Duration, 2*TimeSlice), true)
			return err
		})
		if err != nil {
			return err
		}
		var saturated Row
		for range r.Repeats {
			run, err := r.meter.saturate(ctx, r.locks[g.Rows[0].Lock], spec, r.Duration)
			if err != nil {
				return err
			}
			saturated.Runs = append(saturated.Runs, run)
			r.ran(g.Rows[0].Lock)
		}
		capacity := saturated.Throughput().Value
		for _, rate := range r.Rates {
			rate.PerSecond = cmp.Or(rate.PerSecond, rate.Share*capacity)
			load := &Load{Rate: rate, Capacity: capacity, Length: r.lengthAt(rate.PerSecond)}
			groups = append(groups, Group{Goroutines: g.Goroutines, Load: load, Rows: slices.Clone(g.Rows), Control: newControl(), LeftOut: g.LeftOut})
		}
	}
	slices.SortStableFunc(groups, func(a, b Group) int {
		return cmp.Or(cmp.Compare(a.Goroutines, b.Goroutines), cmp.Compare(a.Load.PerSecond, b.Load.PerSecond))
	})
	r.Groups = groups
	return nil
}

// EnoughRequests is what a run needs for a p99.9 that is not just its longest latency.
const EnoughRequests = 1000

// lengthAt returns how long requests arrive in each run.
func (w Workload) lengthAt(rate float64) time.Duration {
	const (
		longest = 250 * time.Millisecond // that a run is stretched to for more requests
		turns   = 20                     // so that the last request's turn does not pass for a backlog
	)
	turn := w.Inside + w.Outside
	if w.Background > 0 || w.Processes > 0 {
		turn += TimeSlice
	}
	enough := time.Duration(min(EnoughRequests/rate, longest.Seconds()) * float64(time.Second))
	return max(w.Duration, enough, turns*turn)
}

// firm is how many rounds a lock needs to replace the baseline, if the budget has room for them.
// Six runs of a lock with two speeds can all have the same one.
const firm = 12

// inQuestion returns the locks that more runs are wanted of, and whether those must be timed too.
func (r *race) inQuestion() (locks []string, timed bool) {
	a := r.Advise()
	for _, d := range r.promising(a.Doubts) {
		locks, timed = append(locks, d.Lock, d.Other), timed || d.timed()
	}
	if gain := a.Choice.Gain; gain != nil && (locks != nil || gain.Ratio.Runs < firm) {
		locks, timed = append(locks, a.Choice.Lock), timed || gain.timed()
	}
	return locks, timed
}

// atOnce is how many locks in doubt get more runs at a time. In a noisy workload all are in doubt,
// and a budget that is spread over them all decides little: in the test's noisy workload, the best
// lock is found 170 times in 200, and 111 times without this limit.
const atOnce = 3

// promising returns the doubts about the locks that look best so far. One of them is the lock that would be
// chosen: the first in the order that is near the best. If noise kept it from its runs, a later one would win:
// in the test's near tie that happens once in 60, and 10 times without this.
func (r *race) promising(doubts []Doubt) []Doubt {
	if len(doubts) == 0 {
		return nil
	}
	main := whenSaturated[0]
	if r.UnderLoad() {
		main = underLoad[0]
	}
	ratios := map[string]float64{}
	for _, d := range doubts {
		ratios[d.Lock] = Ratio(main.Metric, d.Lock, r.Groups[0].Rows[0].Lock, r.Attained()...).Value
	}
	best := slices.SortedFunc(maps.Keys(ratios), func(a, b string) int { return cmp.Or(cmp.Compare(ratios[a], ratios[b]), cmp.Compare(a, b)) })
	near := ratios[best[0]] * main.gain * rivalMargin
	first := doubts[slices.IndexFunc(doubts, func(d Doubt) bool { return ratios[d.Lock] <= near })].Lock
	best = slices.Insert(slices.DeleteFunc(best, func(lock string) bool { return lock == first }), 0, first)
	return slices.DeleteFunc(doubts, func(d Doubt) bool { return slices.Index(best, d.Lock) >= atOnce })
}

// extend adds half as many rounds again, so that the advice is looked at only a few times, and
// chance has few tries. It starts no round after the deadline.
func (r *race) extend(ctx context.Context, locks []string, timed bool, deadline time.Time) error {
	chosen := func(lock string) bool { return slices.Contains(locks, lock) }
	for n := r.rounds / 2; n > 0 && time.Now().Before(deadline); n-- {
		if err := r.round(ctx, chosen); err != nil {
			return err
		}
		if timed {
			if err := r.timedRound(ctx, &r.Groups[len(r.Groups)-1], chosen); err != nil {
				return err
			}
		}
	}
	return nil
}

// try runs the trials that the advice is waiting for.
func (r *race) try(ctx context.Context) error {
	untried := r.Advise().untried()
	spec := r.Spec(r.Busiest().Goroutines)
	byReads := map[float64][]Standing{}
	for _, s := range untried {
		for _, reads := range r.locks[s.Lock].WorstReads(s.Hazard, spec.Reads) {
			byReads[reads] = append(byReads[reads], s)
		}
	}
	for _, reads := range slices.Sorted(maps.Keys(byReads)) {
		trial := Trial{Condition: BlockingHolder}
		if reads != spec.Reads {
			trial.Reads = reads
		}
		if err := r.trial(ctx, trial, spec.WithBlockingHolder(reads), byReads[reads]); err != nil {
			return err
		}
	}
	return r.trial(ctx, Trial{Condition: BusyNeighbours, Group: Group{Control: newControl()}}, spec.WithBusyNeighbours(r.Procs), untried)
}

const trialRounds, trialLength = 6, 5 * TimeSlice

func (r *race) trial(ctx context.Context, t Trial, spec workload.Spec, locks []Standing) error {
	if len(locks) == 0 {
		return nil
	}
	baseline := r.Groups[0].Rows[0]
	t.Goroutines, t.Rows = spec.Goroutines, []Row{{Lock: baseline.Lock, Role: baseline.Role}}
	for _, s := range locks {
		t.Rows = append(t.Rows, Row{Lock: s.Lock, Role: s.Role})
	}
	for round := range trialRounds {
		err := r.each(&t.Group, round, everyLock, func(row *Row, l workload.Lock) error {
			run, timing, err := r.meter.time(ctx, l, spec, trialLength, true)
			row.Runs = append(row.Runs, run)
			row.addTiming(timing)
			return err
		})
		if err != nil {
			return err
		}
	}
	r.Trials = append(r.Trials, t)
	return nil
}

// table returns what has been measured. A broken lock's figures are left out, since it is easy to be
// fast and wrong. The first row stays, as the others are measured against it.
func (r *race) table(broken string) Table {
	t := r.Table
	t.Groups = nil
	for _, g := range r.Groups {
		if g.Rows[0].Runs == nil {
			continue
		}
		g.Rows = slices.Concat(g.Rows[:1], slices.DeleteFunc(g.Rows[1:], func(r Row) bool { return r.Runs == nil || r.Lock == broken }))
		if g.Control != nil && g.Control.Runs == nil {
			g.Control = nil
		}
		t.Groups = append(t.Groups, g)
	}
	if broken != "" {
		t.Trials = slices.DeleteFunc(t.Trials, func(trial Trial) bool { return trial.Row(broken) != nil })
	}
	return t
}
