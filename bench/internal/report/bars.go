package report

import (
	"cmp"
	"slices"
	"unicode/utf8"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

const barsLegend = "A bar is a lock's throughput over that of the baseline, which shows operations a second. To the right is faster. " +
	"The line through it is the 99% interval. Blue is this library, grey a peer and green yours. A hollow bar starved a goroutine."

var roleColours = map[workload.Role]string{workload.Ours: blue, workload.Yours: green, workload.Study: pale}

// The layout of a panel, which is one count of goroutines.
const (
	panelsAcross = 3
	barPitch     = 20
	barsWidth    = 170
	figureWidth  = 95
	panelHead    = 44
	letterWidth  = 6.8
	longestName  = 32
)

// bars draws a panel of sorted bars for each count of goroutines, all on one scale.
func bars(t study.Table) *picture {
	// One very slow lock must not squeeze the others, so the scale ends at this factor.
	const reach = 16.0
	s, rows, letters := scale{least: 0.5, most: 2}, 0, 0
	for _, g := range t.Groups {
		rows = max(rows, len(g.Rows))
		for _, r := range g.Rows {
			ratio := study.Speed(r.Lock, g).Value
			s.least, s.most = max(min(s.least, ratio/1.2), 1/reach), min(max(s.most, ratio*1.2), reach)
			letters = max(letters, utf8.RuneCountInString(shortLabel(r)))
		}
	}
	names := 16 + letterWidth*float64(letters)
	width, height := names+barsWidth+figureWidth, float64(panelHead+rows*barPitch+12)
	p := &picture{title: t.Title + ": throughput over the baseline's"}
	for i, g := range t.Groups {
		x, y := float64(i%panelsAcross)*width, float64(i/panelsAcross)*height
		s.from, s.to = x+names, x+names+barsWidth
		p.panel(t, g, s, y)
		p.width, p.height = max(p.width, x+width), y+height
	}
	return p
}

func shortLabel(r study.Row) string {
	if name := []rune(r.Lock); len(name) > longestName {
		r.Lock = string(name[:longestName-1]) + "…"
	}
	return label(r.Lock, r.Role)
}

func (p *picture) panel(t study.Table, g study.Group, s scale, top float64) {
	p.text(s.at(1), top+12, ink, centred+bold, goroutines(g.Goroutines))
	bottom := top + panelHead + float64(len(g.Rows)*barPitch)
	for _, tick := range []struct {
		ratio float64
		text  string
	}{{1.0 / 16, "≤1/16"}, {0.25, "1/4"}, {0.5, "1/2"}, {1, "1"}, {2, "2"}, {4, "4"}, {16, "≥16"}} {
		crowded := (tick.ratio == 0.5 || tick.ratio == 2) && s.at(1)-s.at(0.5) < 24
		if tick.ratio >= s.least && tick.ratio <= s.most && !crowded {
			p.line(s.at(tick.ratio), top+panelHead-4, s.at(tick.ratio), bottom, rule)
			p.text(s.at(tick.ratio), top+panelHead-13, faint, centred+small, tick.text)
		}
	}
	p.line(s.at(1), top+panelHead-4, s.at(1), bottom, ink)

	rows := slices.Clone(g.Rows)
	slices.SortStableFunc(rows, func(a, b study.Row) int {
		return cmp.Compare(study.Speed(b.Lock, g).Value, study.Speed(a.Lock, g).Value)
	})
	for i, r := range rows {
		y := top + panelHead + (float64(i)+0.5)*barPitch
		e := study.Speed(r.Lock, g)
		ratio, low, high := e.Value, e.Low, e.High
		colour := cmp.Or(roleColours[r.Role], grey)
		fill := colour
		if t.Starved(g, r) {
			fill = "#fff"
		}
		// The baseline has no length, and is drawn as a stub so that its fill shows.
		from, to := min(s.at(1), s.at(ratio)), max(s.at(1), s.at(ratio))
		if r.Lock == g.Rows[0].Lock {
			from, to = from-3, to+3
		}
		p.text(s.from-8, y, ink, right, shortLabel(r))
		p.box(from, y-6, to-from, 12, fill, colour)
		if e.Known() && r.Lock != g.Rows[0].Lock {
			p.line(s.at(low), y, s.at(high), y, ink)
			p.line(s.at(low), y-3, s.at(low), y+3, ink)
			p.line(s.at(high), y-3, s.at(high), y+3, ink)
		}
		switch {
		case r.Lock == g.Rows[0].Lock:
			p.text(s.to+6, y, faint, small, scaled(r.Throughput().Value)+"/s")
		case e.Clear():
			p.text(s.to+6, y, ink, small, times(ratio))
		default:
			p.text(s.to+6, y, faint, small, "not clear")
		}
	}
}
