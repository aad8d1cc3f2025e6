// Package diagram draws the messages of a distributed algorithm, and resource-allocation graphs.
package diagram

import (
	_ "embed" // for the template
	"html/template"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Diagram is the messages of one run of a distributed algorithm.
type Diagram struct {
	Nodes    []string
	Messages []Message
	Stays    []Stay
}

// A Message goes from one node to another. Its times are on the simulated clock.
type Message struct {
	From, To, Sent, Arrived int
	Text                    string
	Kind                    int // picks the colour
	Lost                    bool
}

// A Stay is a time that a node spends in the critical section.
type Stay struct{ Node, From, To int }

// A Drawing is a Diagram in pixels. Time runs down the page.
type Drawing struct {
	Width, Height int
	Lines, Bars   []Shape
	Arrows        []Arrow
	Times         []Shape
}

// A Shape lies between two points.
type Shape struct {
	X1, Y1, X2, Y2 int
	Text           string
}

// An Arrow is a message. Its label lies along it, and its head turns with it.
type Arrow struct {
	Shape
	Colour, Heading, Slant int
	LabelX, LabelY         int
	Lost                   bool
}

const (
	margin    = 90
	laneWidth = 280
	rowHeight = 22
	colours   = 4
)

//go:embed diagram.svg
var svg string

// SVG returns the picture as a document.
func (d *Diagram) SVG() string { return fill(svg, d.Drawing()) }

// fill uses html/template, so that names stay text.
func fill(document string, data any) string {
	var out strings.Builder
	if err := template.Must(template.New("").Parse(document)).Execute(&out, data); err != nil {
		panic(err)
	}
	return out.String()
}

// Drawing gives a row to each time at which something happens, so that labels have room.
func (d *Diagram) Drawing() Drawing {
	var times []int
	for _, m := range d.Messages {
		times = append(times, m.Sent, m.Arrived)
	}
	for _, s := range d.Stays {
		times = append(times, s.From, s.To)
	}
	slices.Sort(times)
	times = slices.Compact(times)
	x := func(node int) int { return margin + node*laneWidth }
	y := func(time int) int { return (slices.Index(times, time) + 2) * rowHeight }

	out := Drawing{Width: x(len(d.Nodes)-1) + margin, Height: (len(times) + 3) * rowHeight}
	for i, name := range d.Nodes {
		out.Lines = append(out.Lines, Shape{x(i), rowHeight, x(i), out.Height - rowHeight, name})
	}
	for _, t := range times {
		out.Times = append(out.Times, Shape{X1: margin / 2, Y1: y(t), Text: strconv.Itoa(t)})
	}
	for _, s := range d.Stays {
		out.Bars = append(out.Bars, Shape{X1: x(s.Node), Y1: y(s.From), X2: x(s.Node), Y2: y(s.To)})
	}
	for _, m := range d.Messages {
		a := Arrow{Shape: Shape{x(m.From), y(m.Sent), x(m.To), y(m.Arrived), m.Text}, Colour: m.Kind % colours, Lost: m.Lost}
		dx, dy := a.X2-a.X1, a.Y2-a.Y1
		if m.Lost { // it gets halfway
			dx, dy = dx/2, dy/2
			a.X2, a.Y2 = a.X1+dx, a.Y1+dy
		}
		a.Heading = int(math.Round(math.Atan2(float64(dy), float64(dx)) * 180 / math.Pi))
		if a.Slant = a.Heading; dx < 0 {
			a.Slant -= 180
		}
		// Arrows that fan out from one point are furthest apart near their heads. Kinds of
		// message that arrive together get different places.
		along := max(0.5, 1-float64(60+70*(m.Kind%2))/math.Hypot(float64(dx), float64(dy)))
		a.LabelX, a.LabelY = a.X1+int(along*float64(dx)), a.Y1+int(along*float64(dy))
		out.Arrows = append(out.Arrows, a)
	}
	return out
}
