// Package chart draws the charts of docs/production.md: shares from 0 to 100% against a load.
package chart

import (
	"fmt"
	"html"
	"math"
	"strings"
)

// The styles of curves. They differ in more than colour.
const (
	Blue   = `stroke="#0072b2" stroke-width="2.5"`
	Dashed = `stroke="#e69f00" stroke-width="2.5" stroke-dasharray="6 6"`
	Grey   = `stroke="#555" stroke-width="2"`
)

// A Chart is two panels side by side, with the same axes and curves.
type Chart struct {
	Title, XLabel, YLabel string
	Panels                [2]string // their titles
	Loads                 []float64 // in rising order, on a logarithmic axis
	Curves                []Curve
}

// A Curve is one line of each panel.
type Curve struct {
	Name, Style string
	Shares      [2][]float64 // for each panel and load
}

const width = 310 // of a panel

func (c *Chart) x(load float64) float64 {
	return width * math.Log(load/c.Loads[0]) / math.Log(c.Loads[len(c.Loads)-1]/c.Loads[0])
}

func y(share float64) float64 { return 255 - 215*share }

// SVG returns the picture.
func (c *Chart) SVG() []byte {
	var svg []byte
	line := func(format string, args ...any) { svg = fmt.Appendf(svg, format+"\n", args...) }
	text := html.EscapeString
	line(`<svg xmlns="http://www.w3.org/2000/svg" width="760" height="340" viewBox="0 0 760 340" font-family="sans-serif" font-size="13" fill="#222">`)
	line(`<title>%s</title><rect width="760" height="340" fill="#fff"/>`, text(c.Title))
	line(`<text transform="translate(16 150) rotate(-90)" text-anchor="middle">%s</text>`, text(c.YLabel))
	for panel, title := range c.Panels {
		line(`<g transform="translate(%d)" text-anchor="middle"><text x="%d" y="22" font-weight="bold">%s</text>`, 70+360*panel, width/2, text(title))
		for share := 0.0; share <= 1; share += 0.25 {
			line(`<path d="M0 %.1fh%d" stroke="#ddd"/><text x="-5" y="%.1f" text-anchor="end" font-size="11">%.0f%%</text>`, y(share), width, y(share)+4, 100*share)
		}
		for _, load := range []float64{0.5, 1, 2, 4, 10} {
			line(`<path d="M%.1f %.1fV%.1f" stroke="#ddd"/><text x="%.1[1]f" y="272" font-size="11">%[4]v</text>`, c.x(load), y(0), y(1), load)
		}
		line(`<text x="%d" y="292">%s</text>`, width/2, text(c.XLabel))
		for _, curve := range c.Curves {
			var points []string
			for i, share := range curve.Shares[panel] {
				points = append(points, fmt.Sprintf("%.1f,%.1f", c.x(c.Loads[i]), y(share)))
			}
			line(`<polyline fill="none" %s points="%s"/>`, curve.Style, strings.Join(points, " "))
		}
		line(`</g>`)
	}
	for i, curve := range c.Curves {
		line(`<path d="M%d 321h30" %s/><text x="%d" y="325">%s</text>`, 130+200*i, curve.Style, 166+200*i, text(curve.Name))
	}
	line(`</svg>`)
	return svg
}
