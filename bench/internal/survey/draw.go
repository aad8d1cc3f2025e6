package survey

import (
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

// draw returns the workloads of a pair. The locks of one family get the same ones,
// whatever else is surveyed.
func (p Plan) draw(pair Pair, condition string) []study.Workload {
	base := study.Workload{Procs: p.Procs, Permits: 1, Holder: workload.Busy, Duration: p.Duration, Repeats: p.Repeats, Sections: p.Sections}
	if condition == Crowded {
		base.Goroutines, base.Procs, base.Holder, base.Inside, base.Outside = []int{48}, 16, workload.Sometimes, 20, 100
		return []study.Workload{base}
	}
	name := fnv.New64a()
	_, _ = name.Write([]byte(pair.Family + " " + condition)) // a hash cannot fail
	d := dealer{rand.New(rand.NewPCG(uint64(p.Seed), name.Sum64())), p.Draws}

	fewest, most, largest := 2.0, 512.0, 1000.0
	holders := []workload.Holder{workload.Busy, workload.Yields, workload.Sleeps}
	if condition != Ordinary {
		// A sleeping holder or a spare permit would hide what the condition does.
		d.n, most, largest, holders = max(p.Draws/harshShare, 2), 64, 4, holders[:1]
	}
	if condition == Relay {
		fewest, most = 1, 8
	}
	goroutines, size, lines := d.logarithmic(fewest, most), d.logarithmic(1, largest), d.logarithmic(1, workload.MaxLines)
	inside, outside := d.logarithmic(20, 5000), d.logarithmic(50, 10_000)
	writes := d.logarithmic(0.005, max(pair.MostWrites, 0.005))

	loads := make([]study.Workload, d.n)
	for i := range loads {
		l := base
		l.Goroutines, l.Outside, l.Vary = []int{whole(goroutines[i])}, time.Duration(whole(outside[i])), true
		if pair.Family != "barrier" { // which has no section
			l.Inside, l.Lines, l.Holder = time.Duration(whole(inside[i])), whole(lines[i]), holders[i%len(holders)]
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
	case Neighbours:
		l.Processes = runtime.NumCPU()
	}
	return l
}
