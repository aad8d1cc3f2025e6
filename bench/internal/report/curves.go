package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

const curvesLegend = "Each line is a lock, and lower is better. Both scales are logarithmic. The upright lines are 99% intervals. " +
	"A hollow point fell behind the requests, and at a shaded load the generator did, even with no lock."

// lineColours are for the rivals. The baseline is black, and the control grey.
var lineColours = []string{blue, orange, green, "#aa3377", "#e69f00", "#56b4e9", "#332288", "#999933", "#ee8899", "#774411"}

// The layout of a plot, which is one metric.
const (
	plotsAcross = 2
	plotWidth   = 340
	plotHeight  = 190
	plotLeft    = 60
	plotHead    = 30
	plotFoot    = 48
)

// A curve is one lock's line.
type curve struct {
	study.Row
	colour, dashes string
}

// curves draws latency and CPU against load, for each count of goroutines.
func curves(t study.Table) *picture {
	whole := &picture{title: t.Title + ": latency against load"}
	for groups := t.Groups; len(groups) > 0; {
		n := 1
		for n < len(groups) && groups[n].Goroutines == groups[0].Goroutines {
			n++
		}
		whole.stack(plots(groups[:n]))
		groups = groups[n:]
	}
	return whole
}

// plots draws groups that differ only in their loads.
func plots(groups []study.Group) *picture {
	var all []curve
	for i, r := range groups[0].WithControl() {
		switch {
		case i == 0:
			all = append(all, curve{r, ink, "none"})
		case r.Role == workload.NoLock:
			all = append(all, curve{r, grey, "5 3"})
		case i > len(lineColours):
			all = append(all, curve{r, lineColours[(i-1)%len(lineColours)], "2 2"})
		default:
			all = append(all, curve{r, lineColours[i-1], "none"})
		}
	}
	const width, height = plotLeft + plotWidth + 10, plotHead + plotHeight + plotFoot
	p := &picture{width: plotsAcross*width + 60 + longestName*letterWidth, height: float64(max(2*height, plotHead+len(all)*barPitch))}
	for i, m := range loadMetrics {
		p.plot(groups, all, m, float64(i%plotsAcross*width+plotLeft), float64(i/plotsAcross*height+plotHead))
	}
	for i, c := range all {
		x, y := float64(plotsAcross*width+10), float64(plotHead+8+i*barPitch)
		p.add(`<path d="M%.1f %.1fh26" stroke="%s" stroke-width="3" stroke-dasharray="%s"/>`, x, y, c.colour, c.dashes)
		p.text(x+32, y, ink, left, shortLabel(c.Row))
	}
	return p
}

func (p *picture) plot(groups []study.Group, all []curve, m study.Metric, x, y float64) {
	title := metricNames[m] + " latency"
	if m == study.CPUPerOp {
		title = "CPU time for each request"
	}
	p.text(x+plotWidth/2, y-14, ink, centred+bold, title+", "+goroutines(groups[0].Goroutines))
	across, up := scale{math.Inf(1), 0, x + 30, x + plotWidth - 30}, scale{math.Inf(1), 0, y + plotHeight, y}
	for _, g := range groups {
		across.include(g.Load.PerSecond, 1.01)
		for _, r := range g.WithControl() {
			up.include(max(r.Estimate(m).Value, 1), 1.6)
		}
	}
	p.axes(groups, across, up, x)
	// The locks stand side by side at each load, so that their intervals can be seen.
	spread := min(3, 100/float64(len(groups)*len(all)))
	if len(groups) == 1 {
		spread = 0.8 * plotWidth / float64(len(all))
	}
	for i, c := range slices.Backward(all) { // the baseline on top
		shift := spread * (float64(i) - float64(len(all)-1)/2)
		var points []string
		var marks picture
		for _, g := range groups {
			r := g.Row(c.Lock)
			if c.Role == workload.NoLock {
				r = g.Control
			}
			if r == nil {
				continue
			}
			e, at, fill := r.Estimate(m), across.at(g.Load.PerSecond)+shift, c.colour
			points = append(points, fmt.Sprintf("%.1f,%.1f", at, up.at(e.Value)))
			if g.Overloaded(*r) {
				fill = "#fff"
			}
			if e.Known() {
				marks.add(`<path d="M%.1f %.1fV%.1f" stroke="%s" stroke-opacity=".45"/>`, at, up.at(e.Low), up.at(e.High), c.colour)
			}
			marks.add(`<circle cx="%.1f" cy="%.1f" r="3" fill="%s" stroke="%s"><title>%s</title></circle>`,
				at, up.at(e.Value), fill, c.colour, escape(c.Lock+" at "+loadName(g.Load)+": "+figureOf(*r, m, true)))
		}
		p.add(`<polyline points="%s" fill="none" stroke="%s" stroke-width="1.5" stroke-dasharray="%s"/>`+"\n%s",
			strings.Join(points, " "), c.colour, c.dashes, &marks.body)
	}
}

// include widens s to hold x, with a margin.
func (s *scale) include(x, margin float64) {
	s.least, s.most = min(s.least, x/margin), max(s.most, x*margin)
}

func (p *picture) axes(groups []study.Group, across, up scale, x float64) {
	const labelWidth = 44
	labelled := math.Inf(-1)
	for _, g := range groups {
		at := across.at(g.Load.PerSecond)
		if g.Unattainable() {
			p.box(at-20, up.to, 40, plotHeight, "#fdeee2", "none")
		}
		if at-labelled >= labelWidth {
			labelled = at
			p.line(at, up.from, at, up.from+4, ink)
			p.text(at, up.from+12, ink, centred+small, scaled(g.Load.PerSecond)+"/s")
			p.text(at, up.from+25, faint, centred+small, inUnits(100*g.Load.PerSecond/g.Load.Capacity, "%"))
		}
	}
	steps := []float64{1, 2, 5}
	if span := up.most / up.least; span > 300 {
		steps = steps[:1]
	} else if span < 10 {
		steps = []float64{1, 1.5, 2, 3, 5, 7}
	}
	for decade := 1.0; decade <= up.most; decade *= 10 {
		for _, step := range steps {
			if tick := step * decade; tick >= up.least && tick <= up.most {
				p.line(x, up.at(tick), x+plotWidth, up.at(tick), rule)
				p.text(x-6, up.at(tick), faint, right+small, nanoseconds(tick))
			}
		}
	}
	p.line(x, up.from, x+plotWidth, up.from, ink)
}
