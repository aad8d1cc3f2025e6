package report

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/survey"
)

// A column of the survey's picture is one figure of the series in one condition.
type column struct {
	title, condition string
	figure           func(study.Series) float64 // 0 if the series has none
}

// A band is columns with a title over them.
type band struct {
	title   string
	columns []column
}

// meanWhere is the column of the ordinary draws that keep accepts.
func meanWhere(title string, keep func(study.Workload) bool) column {
	return column{title, survey.Ordinary, func(s study.Series) float64 {
		if s.Part != "" {
			return 0
		}
		return meanOf(s, keep)
	}}
}

func worstIn(title, condition string) column {
	return column{title, condition, func(s study.Series) float64 {
		if s.Part == study.Excused {
			return 0
		}
		return s.Worst().Believed(study.Duel.Ratio)
	}}
}

// thirds cuts the range of a parameter in three. A value of 0 means that it does not apply.
func thirds[T int | time.Duration](title string, of func(study.Workload) T, low, high T, names ...string) band {
	return band{title, []column{
		meanWhere(names[0], func(w study.Workload) bool { return of(w) > 0 && of(w) < low }),
		meanWhere(names[1], func(w study.Workload) bool { return of(w) >= low && of(w) < high }),
		meanWhere(names[2], func(w study.Workload) bool { return of(w) >= high }),
	}}
}

func bands() []band {
	var byKind []column
	for _, k := range kinds() {
		byKind = append(byKind, meanWhere(k.name, k.has))
	}
	holders, neighbours := byKind[:len(survey.Holders)], byKind[len(survey.Holders):]
	// This is the one column that shows the draws that a lock is excused.
	neighbours[1].figure = func(s study.Series) float64 {
		if s.Part == study.Computing {
			return 0
		}
		return meanOf(s, func(w study.Workload) bool { return w.Background > 0 })
	}
	return []band{
		{"all draws", []column{meanWhere("mean", func(study.Workload) bool { return true }), worstIn("worst", survey.Ordinary)}},
		thirds("goroutines", func(w study.Workload) int { return w.Goroutines[0] }, 12, 80, "<12", "<80", "more"),
		thirds("ns inside", func(w study.Workload) time.Duration { return w.Inside }, 125, 800, "<125", "<800", "more"),
		thirds("ns outside", func(w study.Workload) time.Duration { return w.Outside }, 300, 1700, "<300", "<1700", "more"),
		{"holder", holders},
		{"neighbours", neighbours},
		{"worst in harsh conditions", []column{
			worstIn("relay", survey.Relay), worstIn("threads", survey.Threads), worstIn("1 proc", survey.OneProc),
			worstIn("many", survey.ManyProcs), worstIn("shared", survey.Processes), worstIn("block", survey.BlockingHolders),
			worstIn("others", survey.Neighbours), worstIn("backlog", survey.Backlog), worstIn("cancel", survey.CancelStorm),
		}},
	}
}

// shade is white at 1, and deepens to blue at a third and to orange at three.
func shade(ratio float64) string {
	full := [3]float64{0x56, 0xa5, 0xdb}
	if ratio > 1 {
		full = [3]float64{0xee, 0x85, 0x3c}
	}
	depth := min(math.Abs(math.Log(ratio))/math.Log(3), 1)
	mix := func(i int) int { return int(255 + (full[i]-255)*depth) }
	return fmt.Sprintf("#%02x%02x%02x", mix(0), mix(1), mix(2))
}

// The layout of the survey's picture.
const (
	namesWidth = 160
	dotsWidth  = 170
	cellWidth  = 44
	rowPitch   = 32
	bandGap    = 8
	mapHead    = 84
)

// surveyPicture has a row for each lock: a dot for each ordinary draw, and then a
// coloured cell for each kind of workload.
func surveyPicture(s *study.Survey) *picture {
	var locks []study.Series
	find := map[[3]string][]study.Series{}
	for _, series := range s.Series {
		if series.Limit > 0 { // its target is a time, and not a ratio
			continue
		}
		series.Ours = lockOf(series)
		key := [3]string{series.Family, series.Ours, series.Condition}
		find[key] = append(find[key], series)
		if !slices.ContainsFunc(locks, func(l study.Series) bool { return l.Family == series.Family && l.Ours == series.Ours }) {
			locks = append(locks, series)
		}
	}
	middle := func(row int) float64 { return mapHead + (float64(row)+0.5)*rowPitch }
	p := &picture{title: "Where each lock wins and loses", height: float64(mapHead + len(locks)*rowPitch + 8)}
	p.text(8, 14, ink, bold, "Our time over the peer's: blue is faster, orange is slower")
	p.text(8, 31, faint, left, "A dot is one drawn workload. A cell is the geometric mean of the workloads of its kind, unless it says worst. "+
		"Grey dots count only under neighbours.")

	dots := scale{0.125, 8, namesWidth + 12, namesWidth + dotsWidth - 12}
	p.text(dots.at(1), mapHead-28, ink, centred+bold, "each draw")
	for i, tick := range []string{"≤1/8", "", "1/2", "1", "2", "", "≥8"} {
		x := dots.at(dots.least * math.Exp2(float64(i)))
		p.line(x, mapHead, x, p.height-8, rule)
		p.text(x, mapHead-11, faint, centred+small, tick)
	}
	p.line(dots.at(1), mapHead, dots.at(1), p.height-8, ink)
	for row, l := range locks {
		name, peer := l.Ours, "against "+l.Peer
		if l.Control() {
			name, peer = "noise alone", l.Ours+" against itself"
		}
		p.text(8, middle(row)-7, ink, bold, name)
		p.text(8, middle(row)+7, faint, small, peer)
		for _, series := range find[[3]string{l.Family, l.Ours, survey.Ordinary}] {
			p.dots(series, dots, middle(row))
		}
	}

	p.width = namesWidth + dotsWidth + bandGap
	for _, b := range bands() {
		if !slices.ContainsFunc(s.Series, func(s study.Series) bool {
			return slices.ContainsFunc(b.columns, func(c column) bool { return c.condition == s.Condition })
		}) {
			continue
		}
		p.text(p.width+float64(len(b.columns))*cellWidth/2, mapHead-28, ink, centred+bold, b.title)
		for _, c := range b.columns {
			p.text(p.width+cellWidth/2, mapHead-11, faint, centred+small, c.title)
			for row, l := range locks {
				highest := 0.0
				for _, series := range find[[3]string{l.Family, l.Ours, c.condition}] {
					highest = max(highest, c.figure(series))
				}
				if highest > 0 {
					p.cell(p.width, middle(row), highest)
				}
			}
			p.width += cellWidth
		}
		p.width += bandGap
	}
	p.width = max(p.width, 960) // for the title
	return p
}

func (p *picture) dots(s study.Series, at scale, middle float64) {
	for i, d := range s.Draws {
		ratio, colour := d.Believed(study.Duel.Ratio), blue
		if s.Part == study.Excused {
			colour = grey
		} else if ratio > 1 {
			colour = orange
		}
		p.dot(at.at(ratio), middle+float64(i%5-2)*4, colour, fmt.Sprintf("%.2f: %s", ratio, Reproduce(s, d)))
	}
}

func (p *picture) cell(x, middle, ratio float64) {
	figure := fmt.Sprintf("%.2f", ratio)
	if ratio >= 10 {
		figure = fmt.Sprintf("%.0f", ratio)
	}
	p.box(x, middle-rowPitch/2, cellWidth, rowPitch, shade(ratio), "#fff")
	p.text(x+cellWidth/2, middle, ink, centred, figure)
}
