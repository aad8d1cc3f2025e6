package main

import (
	"encoding/xml"
	"flag"
	"os"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/chart"
)

var svg = flag.String("svg", "", "draw the tenants' chart of docs/production.md, from long trials, to this file")

// The chart is drawn by a test, since only a test can have fake time.
func TestChart(t *testing.T) {
	c := chart.Chart{
		Title:  "What is served beside a noisy tenant",
		XLabel: "the noisy tenant's load, in multiples of the capacity", YLabel: "share of the requests that is served in time",
		Panels: [2]string{"The quiet tenants", "The urgent route"},
		Loads:  []float64{0.5, 2},
		Curves: []chart.Curve{
			{Name: "a plain queue", Style: chart.Grey}, {Name: "one queue that sheds", Style: chart.Dashed}, {Name: "Fair and ranks", Style: chart.Blue},
		},
	}
	measured := 100 * time.Millisecond
	if *svg != "" {
		c.Loads, measured = []float64{0.5, 0.7, 0.8, 0.9, 1, 1.2, 1.5, 2, 3, 4, 6, 10}, 15*time.Second
	}
	for _, load := range c.Loads {
		_, contenders := newContenders()
		for i, server := range contenders {
			trial := &trial{flood: load, measured: measured, seed: 1}
			synctest.Test(t, func(t *testing.T) { require.NoError(t, trial.run(t.Context(), clientOf(server.routes), nowhere)) })
			t.Logf("%s, load %v: quiet %.1f%%, urgent %.1f%%, goodput %.1f%%",
				server.name, load, 100*trial.quiet.share(), 100*trial.urgent.share(), 100*trial.goodput())
			shares := &c.Curves[i].Shares
			shares[0], shares[1] = append(shares[0], trial.quiet.share()), append(shares[1], trial.urgent.share())
		}
	}
	require.Less(t, c.Curves[0].Shares[0][len(c.Loads)-1], c.Curves[2].Shares[0][len(c.Loads)-1])
	require.NoError(t, xml.Unmarshal(c.SVG(), new(struct{})))
	if *svg != "" {
		require.NoError(t, os.WriteFile(*svg, c.SVG(), 0o644))
	}
}
