package targets_test

import (
	"strings"
	"testing"

	"github.com/cerrojo-go/cerrojo/bench/internal/targets"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// BenchmarkTargets runs both sides of each row, for benchstat and profiles.
func BenchmarkTargets(b *testing.B) {
	tidy := strings.NewReplacer("/", "-", ", ", ",")
	for _, row := range targets.Rows() {
		for side, lock := range []workload.Lock{row.Ours, row.Peer} {
			name := row.Ours.Name + "/" + tidy.Replace(row.Workload()) + "/side=" + []string{"ours", "peer"}[side]
			b.Run(name, func(b *testing.B) {
				b.ReportAllocs()
				result, err := workload.Times(b.Context(), lock, row.Spec, b.N)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(result.NsPerOp(), "ns/op")
			})
		}
	}
}
