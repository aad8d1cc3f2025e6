package goodput_test

import (
	"encoding/xml"
	"flag"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/goodput"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

var svg = flag.String("svg", "", "draw the chart of docs/production.md, from long trials, to this file")

func TestMain(m *testing.M) { locktest.Main(m) }

const ms = time.Millisecond

var (
	loads  = []float64{0.5, 0.7, 0.9, 1, 1.1, 1.2, 1.5, 2, 3, 4, 6, 10}
	curves = []struct {
		name, style string
		maxWaiting  int
		maxDelay    time.Duration
	}{
		{"SetMaxDelay(10 ms)", `stroke="#0072b2" stroke-width="2.5"`, -1, 10 * ms},
		{"SetMaxWaiting(64)", `stroke="#e69f00" stroke-width="2.5" stroke-dasharray="6 6"`, 64, 0},
		{"a plain queue", `stroke="#555" stroke-width="2"`, -1, 0},
	}
)

// The chart is drawn by a test, since only a test can have fake time.
func TestChart(t *testing.T) {
	requests := 50
	if *svg != "" {
		requests = 20_000
	}
	var c chart
	c.printf(`<svg xmlns="http://www.w3.org/2000/svg" width="760" height="340" viewBox="0 0 760 340" font-family="sans-serif" font-size="13" fill="#222">`)
	c.printf(`<title>Goodput against load</title><rect width="760" height="340" fill="#fff"/>`)
	c.printf(`<text transform="translate(16 150) rotate(-90)" text-anchor="middle">goodput, as a share of the capacity</text>`)
	for i, title := range []string{"Each request takes 10 ms", "Requests vary widely around 10 ms"} {
		c.panel(70+350*i, title)
		for _, curve := range curves {
			trial := goodput.Trial{
				Size: 8, Work: 10 * ms, Varies: i == 1, Deadline: 200 * ms,
				MaxWaiting: curve.maxWaiting, MaxDelay: curve.maxDelay, Requests: requests, Seed: 1,
			}
			var points []string
			for _, trial.Load = range loads {
				synctest.Test(t, func(t *testing.T) {
					share := trial.Run().Goodput
					require.True(t, share >= 0 && share <= 1, "%+v: %v", trial, share)
					t.Logf("%s, %s, load %v: %.1f%%", title, curve.name, trial.Load, 100*share)
					points = append(points, fmt.Sprintf("%.1f,%.1f", x(trial.Load), y(share)))
				})
			}
			c.printf(`<polyline fill="none" %s points="%s"/>`, curve.style, strings.Join(points, " "))
		}
		c.printf(`</g>`)
	}
	for i, curve := range curves {
		c.printf(`<path d="M%d 321h30" %s/><text x="%d" y="325">%s</text>`, 130+200*i, curve.style, 166+200*i, curve.name)
	}
	c.printf(`</svg>`)

	require.NoError(t, xml.Unmarshal([]byte(c.String()), new(struct{})))
	if *svg != "" {
		require.NoError(t, os.WriteFile(*svg, []byte(c.String()), 0o644))
	}
}

const width = 310 // of a panel

func x(load float64) float64 {
	return width * math.Log(load/loads[0]) / math.Log(loads[len(loads)-1]/loads[0])
}

func y(share float64) float64 { return 255 - 215*share }

type chart struct{ strings.Builder }

func (c *chart) printf(format string, args ...any) {
	c.WriteString(fmt.Sprintf(format, args...) + "\n")
}

// panel opens a group, and draws its axes.
func (c *chart) panel(left int, title string) {
	c.printf(`<g transform="translate(%d)" text-anchor="middle"><text x="%d" y="22" font-weight="bold">%s</text>`, left, width/2, title)
	for share := 0.0; share <= 1; share += 0.25 {
		c.printf(`<path d="M0 %.1fh%d" stroke="#ddd"/><text x="-5" y="%.1f" text-anchor="end" font-size="11">%.0f%%</text>`, y(share), width, y(share)+4, 100*share)
	}
	for _, load := range []float64{0.5, 1, 2, 4, 10} {
		c.printf(`<path d="M%.1f %.1fV%.1f" stroke="#ddd"/><text x="%.1[1]f" y="272" font-size="11">%[4]v</text>`, x(load), y(0), y(1), load)
	}
	c.printf(`<text x="%d" y="292">load, in multiples of the capacity</text>`, width/2)
}
