package survey

import (
	"cmp"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A dealer draws n workloads as a Latin hypercube: each range is cut into n parts, and
// each part is used once. So even a few draws reach both ends of every range.
type dealer struct {
	*rand.Rand
	n int
}

// logarithmic returns a value for each draw, from least to most.
func (d dealer) logarithmic(least, most float64) []float64 {
	values := make([]float64, d.n)
	for i, part := range d.Perm(d.n) {
		values[i] = least * math.Pow(most/least, (float64(part)+d.Float64())/float64(d.n))
	}
	return values
}

func whole(x float64) int { return int(math.Round(x)) }

// harshShare is how many ordinary draws there are to each in a harsh condition.
const harshShare = 8

// slow reports whether a run must span several time slices or sleeps.
func slow(l study.Workload) bool { return l.Background > 0 || l.Holder == workload.Sleeps }

// slowRuns is how many times longer such a run is.
const slowRuns = 4

// Holders are those of the ordinary draws, which take them in turn. Every third draw has
// busy neighbours, and so each holder has them equally often unless 3 divides their number.
var Holders = []workload.Holder{workload.Busy, workload.Yields, workload.Calls, workload.Writes, workload.Sleeps}

// draw returns the workloads of a pair. They depend on its family and the seed, and not on
// what else is surveyed.
func (p Plan) draw(pair Pair, condition string) (draws []study.Draw) {
	base := study.Workload{Procs: p.Procs, Permits: 1, Holder: workload.Busy, Duration: p.Duration, Repeats: p.Repeats, Sections: p.Sections}
	loads := fixed(pair, condition, base)
	if loads == nil {
		loads = p.deal(pair, condition, base)
	}
	for _, l := range loads {
		if slow(l) {
			l.Duration = min(slowRuns*l.Duration, time.Minute)
		}
		draws = append(draws, study.Draw{Workload: l})
	}
	return draws
}

// fixed returns the workloads of a condition that leaves nothing to chance, or nil.
func fixed(pair Pair, condition string, l study.Workload) []study.Workload {
	switch condition {
	case Crowded:
		l.Goroutines, l.Procs, l.Holder, l.Inside, l.Outside = []int{48}, 16, workload.Sometimes, 20, 100
		return []study.Workload{l}
	case BlockingHolders:
		l.Goroutines, l.Background = []int{64}, min(l.Procs, workload.MaxBackground)
	case Neighbours:
		l.Goroutines = []int{4}
	default:
		return nil
	}
	l.Holder, l.Inside, l.Outside = workload.Sleeps, time.Microsecond, 2*time.Microsecond
	loads := []study.Workload{l}
	if condition == BlockingHolders && pair.MostWrites > 0 {
		l.Reads = 1 - min(pair.MostWrites, 0.1)
		loads = append(loads, l)
	}
	return loads
}

func (p Plan) deal(pair Pair, condition string, base study.Workload) []study.Workload {
	name := fnv.New64a()
	_, _ = name.Write([]byte(pair.Family + " " + condition)) // a hash cannot fail
	d := dealer{rand.New(rand.NewPCG(uint64(p.Seed), name.Sum64())), p.Draws}

	fewest, most, largest, holders := 2.0, 512.0, 1000.0, Holders
	if condition != Ordinary {
		// A holder that blocks or a spare permit would hide what the condition does.
		d.n, most, largest, holders = max(p.Draws/harshShare, 2), 64, 4, holders[:1]
	} else if pair.Ordered && p.Background == nil {
		d.n += d.n / 2 // so that as many count as for any other lock
	}
	if condition == Relay {
		fewest, most = 1, 8
	}
	goroutines, size, lines := d.logarithmic(fewest, most), d.logarithmic(1, largest), d.logarithmic(1, workload.MaxLines)
	inside, outside := d.logarithmic(20, 5000), d.logarithmic(50, 10_000)
	writes := d.logarithmic(0.005, max(pair.MostWrites, 0.005))
	sleep, busyPerProc := d.logarithmic(1e6, 2e6), d.logarithmic(0.5, 2)

	loads := make([]study.Workload, d.n)
	for i := range loads {
		l := base
		l.Goroutines, l.Outside, l.Vary = []int{whole(goroutines[i])}, time.Duration(whole(outside[i])), true
		if pair.Family != "barrier" { // which has no section
			l.Inside, l.Lines, l.Holder = time.Duration(whole(inside[i])), whole(lines[i]), cmp.Or(p.Holder, holders[i%len(holders)])
		}
		if l.Holder == workload.Sleeps {
			// A shorter sleep takes microseconds or a millisecond, by whether a processor is awake.
			l.Inside, l.Vary = time.Duration(whole(sleep[i])), false
		}
		if p.Background != nil {
			l.Background = *p.Background
		} else if condition == Ordinary && i%3 == 2 {
			l.Background = min(whole(busyPerProc[i]*float64(p.Procs)), workload.MaxBackground)
		}
		switch pair.Family {
		case "rwlock":
			l.Reads = float64(whole(10_000*(1-writes[i]))) / 10_000
		case "keyed":
			if condition != Relay { // which uses one key
				l.Keys = whole(size[i])
			}
		case "semaphore", "buffer", "pipeline":
			if pair.Ours.Name != workload.Binary.Name {
				l.Permits = whole(size[i])
			}
		}
		loads[i] = under(condition, l)
	}
	if condition == Relay { // the plainest case is the hardest: there is nothing but the relay
		base.Goroutines = []int{1}
		loads[0] = under(Relay, base)
	}
	return loads
}

func under(condition string, l study.Workload) study.Workload {
	switch condition {
	case Relay:
		l.Relay = true
	case Threads:
		l.Threads = true
	case OneProc:
		l.Procs = 1
	case ManyProcs:
		l.Procs = 3 * runtime.NumCPU()
	case Processes:
		l.Processes = runtime.NumCPU()
	}
	return l
}
