package goodput_test

import (
	"encoding/xml"
	"flag"
	"os"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/chart"
	"github.com/cerrojo-go/cerrojo/internal/check/goodput"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

var svg = flag.String("svg", "", "draw the chart of docs/production.md, from long trials, to this file")

func TestMain(m *testing.M) { locktest.Main(m) }

const ms = time.Millisecond

// The chart is drawn by a test, since only a test can have fake time.
func TestChart(t *testing.T) {
	requests := 50
	if *svg != "" {
		requests = 20_000
	}
	c := chart.Chart{
		Title: "Goodput against load", XLabel: "load, in multiples of the capacity", YLabel: "goodput, as a share of the capacity",
		Panels: [2]string{"Each request takes 10 ms", "Requests vary widely around 10 ms"},
		Loads:  []float64{0.5, 0.7, 0.9, 1, 1.1, 1.2, 1.5, 2, 3, 4, 6, 10},
	}
	for _, limits := range []struct {
		chart.Curve
		maxWaiting int
		maxDelay   time.Duration
	}{
		{chart.Curve{Name: "SetMaxDelay(10 ms)", Style: chart.Blue}, -1, 10 * ms},
		{chart.Curve{Name: "SetMaxWaiting(64)", Style: chart.Dashed}, 64, 0},
		{chart.Curve{Name: "a plain queue", Style: chart.Grey}, -1, 0},
	} {
		for panel, title := range c.Panels {
			trial := goodput.Trial{
				Size: 8, Work: 10 * ms, Varies: panel == 1, Deadline: 200 * ms,
				MaxWaiting: limits.maxWaiting, MaxDelay: limits.maxDelay, Requests: requests, Seed: 1,
			}
			for _, trial.Load = range c.Loads {
				synctest.Test(t, func(t *testing.T) {
					share := trial.Run().Goodput
					require.True(t, share >= 0 && share <= 1, "%+v: %v", trial, share)
					t.Logf("%s, %s, load %v: %.1f%%", title, limits.Name, trial.Load, 100*share)
					limits.Shares[panel] = append(limits.Shares[panel], share)
				})
			}
		}
		c.Curves = append(c.Curves, limits.Curve)
	}
	require.NoError(t, xml.Unmarshal(c.SVG(), new(struct{})))
	if *svg != "" {
		require.NoError(t, os.WriteFile(*svg, c.SVG(), 0o644))
	}
}
