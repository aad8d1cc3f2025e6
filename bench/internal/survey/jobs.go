package survey

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A Plan is what to survey.
type Plan struct {
	Seed, Draws int
	Procs       int
	Duration    time.Duration // of one run
	Repeats     int           // the runs of each side
	Conditions  []string
	Wanted      func(family, lock string) bool
	Yours       []Pair // the user's own locks, which have no targets
	Sections    workload.Sections
	// If they are set, every ordinary draw has this holder, and so many busy goroutines beside it.
	Holder     workload.Holder
	Background *int
}

// A side runs a workload once, and returns the nanoseconds of an operation.
type side func(context.Context, study.Workload) (float64, error)

// A job is a series that has no figures yet, and the means to measure them.
type job struct {
	study.Series
	ours, peer side
	pair       *Pair // nil for queues
	yours      bool
}

func (p Plan) jobs() (jobs []job) {
	for _, condition := range Conditions {
		switch {
		case !slices.Contains(p.Conditions, condition):
		case HasQueues(condition):
			for _, q := range queuesIn(condition) {
				if p.Wanted(q.family, LockOf(q.ours.Name)) {
					jobs = append(jobs, p.queueJob(q, condition))
				}
			}
		default:
			for _, pair := range p.pairsIn(condition) {
				if p.Wanted(pair.Family, pair.Ours.Name) {
					jobs = append(jobs, p.pairJobs(pair, condition)...)
				}
			}
		}
	}
	return jobs
}

// HasQueues reports whether a condition times a workload.Queue, and not a workload.
func HasQueues(condition string) bool {
	return condition == SlowUnlock || condition == Backlog || condition == CancelStorm
}

// LockOf returns the lock that a queue's name begins with.
func LockOf(queue string) string {
	lock, _, _ := strings.Cut(queue, "+")
	return lock
}

// Size returns how many workloads the plan draws.
func (p Plan) Size() (n int) {
	for _, j := range p.jobs() {
		n += len(j.Draws)
	}
	return n
}

// pairJobs returns the pair's series, and then any part of the condition that is judged apart.
func (p Plan) pairJobs(pair Pair, condition string) []job {
	j := job{
		Series: study.Series{Family: pair.Family, Condition: condition, Ours: pair.Ours.Name, Peer: pair.Peer.Name},
		ours:   alone(pair.Ours), peer: alone(pair.Peer), pair: &pair, yours: pair.yours,
	}
	j.Draws = p.draw(pair, condition)
	everyKind := p.Holder == "" && p.Background == nil
	switch {
	case pair.yours || j.Control():
	case condition == Ordinary && everyKind:
		j.MeanTarget, j.WorstTarget = pair.Mean, pair.Worst
	case condition == Ordinary:
		j.WorstTarget = pair.Worst
	case condition == Crowded:
		j.Limit = crowdedLimit
	default:
		j.WorstTarget = harshTarget
	}
	if condition == Neighbours {
		// Only the other locks differ, so any difference is one lock steering another.
		j.ours, j.peer = beside(pair.Ours, pair.Ours), beside(pair.Ours, pair.Peer)
		if !j.Control() {
			j.Peer = "itself, beside " + j.Peer
		}
	}

	part := j
	switch {
	case pair.Ordered:
		excused := func(l study.Workload) bool { return l.Background > 0 && l.Reads > 0 }
		part.Series, j.Series = j.Where(excused), j.Where(func(l study.Workload) bool { return !excused(l) })
		part.Part, part.MeanTarget, part.WorstTarget = study.Excused, 0, 0
	case condition == Ordinary && everyKind && j.Ours == workload.Mutex.Name:
		p.Holder = workload.Busy
		part.Part, part.MeanTarget, part.Draws = study.Computing, computingTarget, p.draw(pair, condition)
	default:
		return []job{j}
	}
	return slices.DeleteFunc([]job{j, part}, func(j job) bool { return len(j.Draws) == 0 })
}

func alone(l workload.Lock) side {
	return func(ctx context.Context, load study.Workload) (float64, error) {
		r, err := workload.For(ctx, l, load.Spec(load.Goroutines[0]), load.Duration)
		return r.NsPerOp(), err
	}
}

func beside(l, others workload.Lock) side {
	const slowLocks = 300
	return func(ctx context.Context, load study.Workload) (float64, error) {
		stop := workload.KeepSlow(ctx, others, slowLocks)
		defer stop()
		return alone(l)(ctx, load)
	}
}

func (p Plan) queueJob(q queuePair, condition string) job {
	const crowd = 100_000
	s := study.Series{Family: q.family, Condition: condition, Ours: q.ours.Name, WorstTarget: harshTarget, GrowthTarget: growthTarget}
	// A crowd takes so long to gather that it gets a third of the repeats.
	load := study.Workload{Goroutines: []int{crowd}, Procs: p.Procs, Repeats: (p.Repeats + 2) / 3}
	measure := func(q workload.Queue, l study.Workload) time.Duration { return q.Backlog(l.Goroutines[0]) }
	switch condition {
	case CancelStorm:
		q.peer = q.cancellable
		measure = func(q workload.Queue, l study.Workload) time.Duration { return q.CancelStorm(l.Goroutines[0]) }
	case SlowUnlock:
		s.WorstTarget, s.GrowthTarget, s.Limit = 0, 0, releaseLimit
		load.Goroutines, load.Background, load.Repeats = []int{1}, 4*p.Procs, p.Repeats
		measure = func(q workload.Queue, l study.Workload) time.Duration { return q.Release(l.Background) }
	}
	s.Peer, s.Draws = q.peer.Name, []study.Draw{{Workload: load}}
	sideOf := func(q workload.Queue) side {
		return func(ctx context.Context, l study.Workload) (float64, error) { return float64(measure(q, l)), ctx.Err() }
	}
	return job{Series: s, ours: sideOf(q.ours), peer: sideOf(q.peer)}
}
