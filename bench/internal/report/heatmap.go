package report

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/survey"
)

// A column of the survey's picture is one figure of each series.
type column struct {
	title  string
	figure func(study.Series) float64 // 0 if the series has none
}

// A band is columns with a title over them.
type band struct {
	title   string
	columns []column
}

// meanWhere is the column of the judged draws that keep accepts.
func meanWhere(title string, keep func(study.Workload) bool) column {
	return column{title, func(s study.Series) float64 {
		if s.Part == study.Excused {
			return 0
		}
		return meanOf(s, keep)
	}}
}

func worstIn(title, condition string) column {
	return column{title, func(s study.Series) float64 {
		if s.Part == study.Excused || s.Condition != condition {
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

func ordinaryBands() []band {
	var byKind []column
	for _, k := range kinds() {
		byKind = append(byKind, meanWhere(k.name, k.has))
	}
	holders, neighbours := byKind[:len(survey.Holders)], byKind[len(survey.Holders):]
	// This is the one column that shows the draws that a lock is excused.
	neighbours[1].figure = func(s study.Series) float64 {
		return meanOf(s, func(w study.Workload) bool { return w.Background > 0 })
	}
	// The sleeps of a millisecond and more have a column of their own.
	inside := func(w study.Workload) time.Duration {
		if w.Inside >= time.Millisecond {
			return 0
		}
		return w.Inside
	}
	return []band{
		{"all draws", []column{meanWhere("mean", func(study.Workload) bool { return true }), worstIn("worst", survey.Ordinary)}},
		thirds("goroutines", func(w study.Workload) int { return w.Goroutines[0] }, 12, 80, "<12", "<80", "more"),
		thirds("ns inside", inside, 125, 800, "<125", "<800", "more"),
		thirds("ns outside", func(w study.Workload) time.Duration { return w.Outside }, 300, 1700, "<300", "<1700", "more"),
		{"holder", holders},
		{"neighbours", neighbours},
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
	harshWidth = 96
	rowPitch   = 32
	bandGap    = 8
	mapHead    = 84
)

// surveyPicture is a map of the ordinary draws, over one of the harsh conditions.
func surveyPicture(s *study.Survey) *picture {
	p := &picture{title: "Where each lock wins and loses"}
	if rows := rowsOf(s, true); rows != nil {
		p.stack(ordinaryMap(rows))
	}
	if rows := rowsOf(s, false); rows != nil {
		p.stack(harshMap(rows))
	}
	return p
}

// rowsOf returns the series of each lock that are ordinary, or those that are not.
func rowsOf(all *study.Survey, ordinary bool) (rows [][]study.Series) {
	for _, s := range all.Series {
		// A limit is a time, and not a ratio. Holders that compute have a column already.
		if (s.Condition == survey.Ordinary) != ordinary || s.Limit > 0 || s.Part == study.Computing {
			continue
		}
		i := slices.IndexFunc(rows, func(row []study.Series) bool { return row[0].Family == s.Family && lockOf(row[0]) == lockOf(s) })
		if i < 0 {
			i, rows = len(rows), append(rows, nil)
		}
		rows[i] = append(rows[i], s)
	}
	return rows
}

func middleOf(row int) float64 { return mapHead + (float64(row)+0.5)*rowPitch }

func newMap(rows int, title, legend string) *picture {
	p := &picture{height: float64(mapHead + rows*rowPitch + 8)}
	p.text(8, 14, ink, bold, title)
	p.text(8, 31, faint, left, legend)
	return p
}

func rowName(s study.Series) string {
	if s.Control() {
		return "noise alone"
	}
	return lockOf(s)
}

// ordinaryMap has a dot for each draw, and then a coloured cell for each kind of workload.
func ordinaryMap(rows [][]study.Series) *picture {
	p := newMap(len(rows), "Our time over the peer's: blue is faster, orange is slower",
		"A dot is one drawn workload. A cell is the geometric mean of the workloads of its kind, unless it says worst. Grey dots count only under neighbours.")
	dots := scale{0.125, 8, namesWidth + 12, namesWidth + dotsWidth - 12}
	p.text(dots.at(1), mapHead-28, ink, centred+bold, "each draw")
	for i, tick := range []string{"≤1/8", "", "1/2", "1", "2", "", "≥8"} {
		x := dots.at(dots.least * math.Exp2(float64(i)))
		p.line(x, mapHead, x, p.height-8, rule)
		p.text(x, mapHead-11, faint, centred+small, tick)
	}
	p.line(dots.at(1), mapHead, dots.at(1), p.height-8, ink)
	for i, row := range rows {
		peer := "against " + row[0].Peer
		if row[0].Control() {
			peer = row[0].Ours + " against itself"
		}
		p.text(8, middleOf(i)-7, ink, bold, rowName(row[0]))
		p.text(8, middleOf(i)+7, faint, small, peer)
		for _, s := range row {
			p.dots(s, dots, middleOf(i))
		}
	}
	p.width = namesWidth + dotsWidth + bandGap
	for _, b := range ordinaryBands() {
		p.band(b, rows, cellWidth)
	}
	return p
}

// harshMap has a cell for each condition whose target is a ratio.
func harshMap(rows [][]study.Series) *picture {
	p := newMap(len(rows), "Harsh conditions: our time over the peer's", "The tables name each peer. A lock that is waited on in several ways shows the worst.")
	for i, row := range rows {
		p.text(8, middleOf(i), ink, bold, rowName(row[0]))
	}
	b := band{title: "worst"}
	for _, condition := range survey.Conditions {
		if slices.ContainsFunc(slices.Concat(rows...), func(s study.Series) bool { return s.Condition == condition }) {
			b.columns = append(b.columns, worstIn(condition, condition))
		}
	}
	p.width = namesWidth + bandGap
	p.band(b, rows, harshWidth)
	p.width = max(p.width, 600) // for the legend
	return p
}

// band draws b at the right of p. A cell has the highest figure of its row's series.
func (p *picture) band(b band, rows [][]study.Series, width float64) {
	p.text(p.width+float64(len(b.columns))*width/2, mapHead-28, ink, centred+bold, b.title)
	for _, c := range b.columns {
		p.text(p.width+width/2, mapHead-11, faint, centred+small, c.title)
		for i, row := range rows {
			highest := 0.0
			for _, s := range row {
				highest = max(highest, c.figure(s))
			}
			if highest > 0 {
				p.cell(p.width, middleOf(i), width, highest)
			}
		}
		p.width += width
	}
	p.width += bandGap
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

func (p *picture) cell(x, middle, width, ratio float64) {
	figure := fmt.Sprintf("%.2f", ratio)
	if ratio >= 10 {
		figure = fmt.Sprintf("%.0f", ratio)
	}
	p.box(x, middle-rowPitch/2, width, rowPitch, shade(ratio), "#fff")
	p.text(x+width/2, middle, ink, centred, figure)
}
