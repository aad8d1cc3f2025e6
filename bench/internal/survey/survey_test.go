package survey_test

import (
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/bench/internal/options"
	"github.com/cerrojo-go/cerrojo/bench/internal/report"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

func parse(t *testing.T, line string) options.Options {
	t.Helper()
	o, err := options.Parse(strings.Fields(line), workload.Families(), workload.Sections{}, io.Discard)
	require.NoError(t, err, line)
	return o
}

func TestTheSeedAloneDecidesTheDraws(t *testing.T) {
	alone := parse(t, "-survey -seed 5 -locks weighted -only ordinary").Survey.Drawn()
	require.Len(t, alone, 1)
	require.Contains(t, parse(t, "-survey -seed 5").Survey.Drawn(), alone[0])
	require.NotContains(t, parse(t, "-survey -seed 6").Survey.Drawn(), alone[0])
}

func TestTheControlHasTheDrawsOfMutex(t *testing.T) {
	series := parse(t, "-survey -seed 5 -family lock -only ordinary").Survey.Drawn()
	require.Len(t, series, 3)
	require.False(t, series[0].Control())
	require.True(t, series[2].Control())
	require.Equal(t, series[0].Draws, series[2].Draws)
}

func TestDrawsSpanTheirRanges(t *testing.T) {
	draws := parse(t, "-survey -locks rwlock.RWMutex -only ordinary -draws 3000 -holder busy").Survey.Drawn()[0].Draws
	spans := func(least, most float64, of func(study.Workload) float64) {
		t.Helper()
		var values []float64
		for _, d := range draws {
			values = append(values, of(d.Workload))
		}
		require.InEpsilon(t, least, slices.Min(values), 0.01)
		require.InEpsilon(t, most, slices.Max(values), 0.01)
		middle := study.Median(values)
		require.InEpsilon(t, least*most, middle*middle, 0.15) // as on a logarithmic scale
	}
	spans(2, 512, func(w study.Workload) float64 { return float64(w.Goroutines[0]) })
	spans(20, float64(5*time.Microsecond), func(w study.Workload) float64 { return float64(w.Inside) })
	spans(50, float64(10*time.Microsecond), func(w study.Workload) float64 { return float64(w.Outside) })
	spans(1, 8, func(w study.Workload) float64 { return float64(w.Lines) })
	spans(0.005, 0.5, func(w study.Workload) float64 { return 1 - w.Reads })
}

func TestFlagsReproduceEveryDraw(t *testing.T) {
	for _, s := range parse(t, "-survey -seed 9").Survey.Drawn() {
		for _, d := range s.Draws {
			o := parse(t, report.Reproduce(s, d)+" -repeats 3")
			if o.Survey != nil {
				require.Contains(t, o.Survey.Drawn(), s)
				continue
			}
			got, want := o.Workload, d.Workload
			// The flags leave out what the family does not use, and a draw has no budget.
			if strings.HasPrefix(s.Family, "rw") {
				require.InDelta(t, want.Reads, got.Reads, 1e-12)
			}
			if strings.Contains(s.Family, "keyed") {
				require.Equal(t, max(want.Keys, 1), got.Keys)
			}
			got.Reads, got.Keys, got.Budget = want.Reads, want.Keys, 0
			require.Equal(t, want, got)

			require.Len(t, o.Families, 1)
			for _, name := range []string{s.Ours, s.Peer} {
				require.True(t, slices.ContainsFunc(o.Families[0].Members, func(m workload.Member) bool {
					return m.Name == name && m.Fits(got.Spec(got.Goroutines[0]))
				}), name)
			}
		}
	}
}

func TestEachHolderHasBusyNeighboursInAThirdOfItsDraws(t *testing.T) {
	series := parse(t, "-survey -locks mutex.Mutex -only ordinary").Survey.Drawn()
	for _, h := range []workload.Holder{workload.Busy, workload.Yields, workload.Calls, workload.Writes, workload.Sleeps} {
		of := series[0].Where(func(w study.Workload) bool { return w.Holder == h })
		require.Len(t, of.Draws, 6)
		require.Len(t, of.Where(func(w study.Workload) bool { return w.Background > 0 }).Draws, 2)
	}
	require.Empty(t, series[0].Where(func(w study.Workload) bool {
		return w.Holder == workload.Sleeps && (w.Inside < time.Millisecond || w.Vary)
	}).Draws)
	require.Equal(t, 0.92, series[1].MeanTarget)
	require.Len(t, series[1].Where(func(w study.Workload) bool { return w.Holder == workload.Busy }).Draws, 30)
}

func TestAnOrderedLockIsShownButNotJudgedBesideBusyNeighbours(t *testing.T) {
	series := parse(t, "-survey -locks phasefair -only ordinary").Survey.Drawn()
	require.Len(t, series, 2)
	require.Len(t, series[0].Where(func(w study.Workload) bool { return w.Background == 0 }).Draws, 30)
	require.Len(t, series[0].Draws, 30)
	require.Len(t, series[1].Draws, 15)
	require.Zero(t, series[1].MeanTarget+series[1].WorstTarget)
}
