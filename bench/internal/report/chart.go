package report

import (
	"bytes"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A measure is the y axis of a chart. value is 0 where there is none.
type measure struct {
	title string
	value func(study.Row) float64
	show  func(float64) string
}

var measures = []measure{
	{"operations a second (higher is better)", study.Row.Throughput, scaled},
	{"wait at p99.9 (lower is better)", func(r study.Row) float64 {
		if r.Wait == nil {
			return 0
		}
		return float64(r.Wait.P999)
	}, nanoseconds},
}

var palette = []uint32{0x000000, 0x777777, 0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x882255, 0x999933}

// chart draws m against goroutines as SVG, or returns nil if there is nothing to draw.
func chart(t study.Table, m measure) ([]byte, error) {
	p, legend := plot.New(), plot.NewLegend()
	p.Title.Text, p.X.Label.Text = m.title, "goroutines"
	p.X.Scale, p.Y.Scale = plot.LogScale{}, plot.LogScale{}
	p.Add(plotter.NewGrid())

	var locks []study.Row
	var ticks plot.ConstantTicks
	series := map[string]plotter.XYs{}
	for _, g := range t.Groups {
		ticks = append(ticks, plot.Tick{Value: float64(g.Goroutines), Label: strconv.Itoa(g.Goroutines)})
		for _, r := range g.Rows {
			if y := m.value(r); y > 0 {
				if series[r.Lock] == nil {
					locks = append(locks, r)
				}
				series[r.Lock] = append(series[r.Lock], plotter.XY{X: float64(g.Goroutines), Y: y})
			}
		}
	}
	if locks == nil {
		return nil, nil
	}
	for i, r := range locks {
		line, points, err := plotter.NewLinePoints(series[r.Lock])
		if err != nil {
			return nil, err
		}
		rgb := palette[i%len(palette)]
		line.Color = color.RGBA{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb), 255}
		line.Dashes = map[workload.Role][]vg.Length{workload.Peer: {5, 3}, workload.Study: {1, 2}}[r.Role]
		line.Width, points.Color, points.Shape = 1.5, line.Color, plotutil.Shape(i)
		p.Add(line, points)
		legend.Add(printable(label(r)), line, points)
	}
	// The margins also give a single point a range.
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = p.X.Min/1.1, p.X.Max*1.1, p.Y.Min/1.6, p.Y.Max*1.6
	p.X.Tick.Marker, p.Y.Tick.Marker = ticks, logTicks(p.Y.Min, p.Y.Max, m.show)

	const width, height, legendWidth = 480, 300, 150
	svg := vgsvg.New(width, height)
	whole := draw.New(svg)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	p.Draw(draw.Crop(whole, 0, -legendWidth, 0, 0))
	legend.Top, legend.Left, legend.Padding = true, true, 3
	legend.Draw(draw.Crop(whole, width-legendWidth+8, 0, 0, -16))
	var out bytes.Buffer
	_, err := svg.WriteTo(&out)
	return out.Bytes(), err
}

// logTicks marks 1, 2 and 5 in each decade, or only 1 if there are many decades.
func logTicks(low, high float64, show func(float64) string) (ticks plot.ConstantTicks) {
	steps := []float64{1, 2, 5}
	if high/low > 1000 {
		steps = steps[:1]
	}
	for decade := math.Pow(10, math.Floor(math.Log10(low))); decade <= high; decade *= 10 {
		for _, step := range steps {
			ticks = append(ticks, plot.Tick{Value: step * decade, Label: show(step * decade)})
		}
	}
	return slices.DeleteFunc(ticks, func(t plot.Tick) bool { return t.Value < low || t.Value > high })
}
