package report

import (
	"fmt"
	"html"
	"io"
	"math"
	"strings"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
)

// The colours can be told apart with the common kinds of colour blindness.
const (
	ink    = "#1a1a1a"
	faint  = "#666666"
	rule   = "#dddddd"
	blue   = "#0072b2"
	orange = "#d55e00"
	green  = "#009e73"
	grey   = "#8c8c8c"
	pale   = "#c9b8d9"
)

// font is the page's. A picture that stands alone has to name it.
const font = "system-ui, sans-serif"

// A picture is SVG. Its text stays text, so that it has the font of the page round it.
// Only text and tip take strings from results, and they escape them.
type picture struct {
	title         string
	width, height float64
	body          strings.Builder
}

func escape(text string) string { return html.EscapeString(printable(text)) }

func (p *picture) add(format string, args ...any) {
	fmt.Fprintf(&p.body, format+"\n", args...)
}

// The styles of text.
const (
	left    = ``
	centred = ` text-anchor="middle"`
	right   = ` text-anchor="end"`
	bold    = ` font-weight="600"`
	small   = ` font-size="11"`
)

// text writes a line whose middle is at height y.
func (p *picture) text(x, y float64, colour, style, text string) {
	p.add(`<text x="%.1f" y="%.1f" fill="%s"%s>%s</text>`, x, y+4, colour, style, escape(text))
}

func (p *picture) line(x1, y1, x2, y2 float64, colour string) {
	p.add(`<path d="M%.1f %.1fL%.1f %.1f" stroke="%s"/>`, x1, y1, x2, y2, colour)
}

func (p *picture) box(x, y, width, height float64, fill, stroke string) {
	p.add(`<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s" stroke="%s"/>`, x, y, width, height, fill, stroke)
}

// dot draws a point that shows tip under the pointer.
func (p *picture) dot(x, y float64, colour, tip string) {
	p.add(`<circle cx="%.1f" cy="%.1f" r="3" fill="%s" fill-opacity=".6"><title>%s</title></circle>`, x, y, colour, escape(tip))
}

// stack adds another picture at the bottom.
func (p *picture) stack(below *picture) {
	p.add(`<g transform="translate(0 %.0f)">`+"\n%s</g>", p.height, &below.body)
	p.width, p.height = max(p.width, below.width), p.height+below.height
}

func (p *picture) String() string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="%s" width="%.0f" height="%.0f" viewBox="0 0 %.0f %.0f" font-family="%s" font-size="12">
<rect width="100%%" height="100%%" fill="#fff"/>
%s</svg>
`, escape(p.title), p.width, p.height, p.width, p.height, font, &p.body)
}

// A scale places ratios between two points, logarithmically. It pins those beyond its ends.
type scale struct{ least, most, from, to float64 }

func (s scale) at(ratio float64) float64 {
	return s.from + (s.to-s.from)*math.Log(min(max(ratio, s.least), s.most)/s.least)/math.Log(s.most/s.least)
}

func chart(t study.Table) *picture {
	if t.UnderLoad() {
		return curves(t)
	}
	return bars(t)
}

func chartLegend(t study.Table) string {
	if t.UnderLoad() {
		return curvesLegend
	}
	return barsLegend
}

// SVG writes one picture: the survey, or the chart of every family.
func SVG(out io.Writer, r *study.Results) error {
	whole := &picture{title: "Which lock?"}
	caption := func(style, text string) {
		for _, line := range wrap(text, 120) {
			whole.text(8, whole.height+12, ink, style, line)
			whole.width, whole.height = max(whole.width, 16+7*float64(len(line))), whole.height+20
		}
	}
	caption(bold, Warning(r))
	if r.Survey != nil {
		whole.stack(surveyPicture(r.Survey))
	}
	for _, t := range r.Tables {
		a := recommend(t, r.Workload)
		caption(bold, t.Title)
		verdict := "Use " + a.Lock
		if !a.advised {
			verdict = "No advice"
		}
		caption(left, verdict+". "+a.Reason+" "+strings.Join(a.Notes, " "))
		whole.stack(chart(t))
	}
	if len(r.Tables) > 0 {
		caption(left, chartLegend(r.Tables[0]))
	}
	m := r.Machine
	caption(small, fmt.Sprintf("%s, %d CPUs, %s; %s", m.CPU, m.CPUs, m.Go, method(r)))
	whole.height += 6
	_, err := io.WriteString(out, whole.String())
	return err
}
