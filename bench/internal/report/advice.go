package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// Advice is what one group's figures suggest.
type advice struct {
	Subject string
	Lines   []string
}

func advise(r *study.Results) (all []advice) {
	for _, t := range r.Tables {
		for _, g := range t.Groups {
			rows := slices.DeleteFunc(slices.Clone(g.Rows), func(r study.Row) bool { return r.Role == workload.Study || r.Wait == nil })
			if len(rows) > 1 {
				all = append(all, advice{t.Title + ", " + goroutines(g.Goroutines), compare(rows)})
			}
		}
	}
	return all
}

func named(r study.Row) string {
	if r.Role == workload.Peer {
		return r.Lock + " (a peer)"
	}
	return r.Lock
}

func compare(rows []study.Row) []string {
	slices.SortStableFunc(rows, func(a, b study.Row) int { return cmp.Compare(b.Throughput(), a.Throughput()) })
	fastest := rows[0]
	steadiest := slices.MinFunc(rows, func(a, b study.Row) int { return cmp.Compare(a.Wait.P999, b.Wait.P999) })

	first := fmt.Sprintf("Fastest: %s, at %s ops/s", named(fastest), scaled(fastest.Throughput()))
	var level []string
	for _, r := range rows[1:] {
		if _, clear := fastest.Against(r); !clear {
			level = append(level, named(r))
		}
	}
	if level != nil {
		first += ", but with " + unclear(fastest, fastest) + " from " + strings.Join(level, ", ")
	}
	lines := []string{first + "." + givesUp(fastest, rows)}
	// A tail comes from one run, so it takes enough calls and a wide margin to count.
	const enoughCalls, margin = 2000, 1.5
	switch {
	case steadiest.Wait.Calls < enoughCalls:
		return append(lines, "Best tail: too few calls to tell; raise -duration.")
	case steadiest.Lock == fastest.Lock:
		return append(lines, fmt.Sprintf("Best tail: the same, with %s at p99.9.", brief(fastest.Wait.P999)))
	case float64(fastest.Wait.P999) < margin*float64(steadiest.Wait.P999):
		return append(lines, fmt.Sprintf("Best tail: none is clearly better than its %s at p99.9.", brief(fastest.Wait.P999)))
	}
	return append(lines, fmt.Sprintf("Best tail: %s, with %s at p99.9.%s", named(steadiest), brief(steadiest.Wait.P999), givesUp(steadiest, rows)))
}

// givesUp names each measure in which another lock does much better than r. rows
// starts with the fastest.
func givesUp(r study.Row, rows []study.Row) string {
	var losses []string
	if ratio, clear := r.Against(rows[0]); clear {
		losses = append(losses, fmt.Sprintf("throughput (%s than %s)", times(ratio), rows[0].Lock))
	}
	for _, m := range []struct {
		name string
		cost func(study.Row) float64
		show func(float64) string
	}{
		{"p99.9", func(r study.Row) float64 { return float64(r.Wait.P999) }, nanoseconds},
		{"the longest wait", func(r study.Row) float64 { return float64(r.Wait.Max) }, nanoseconds},
		{"fairness", func(r study.Row) float64 { return 1 / r.Fairness() }, func(x float64) string { return fmt.Sprintf("%.2f", 1/x) }},
		{"CPU time", study.Row.CPUPerOp, nanoseconds},
	} {
		const much = 2
		best := slices.MinFunc(rows, func(a, b study.Row) int { return cmp.Compare(m.cost(a), m.cost(b)) })
		if m.cost(r) > much*m.cost(best) {
			losses = append(losses, fmt.Sprintf("%s (%s; %s has %s)", m.name, m.show(m.cost(r)), best.Lock, m.show(m.cost(best))))
		}
	}
	if losses == nil {
		return " It gives up little."
	}
	return " It gives up " + strings.Join(losses, ", ") + "."
}
