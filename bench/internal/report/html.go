package report

import (
	_ "embed" // for the template
	"encoding/base64"
	"html/template"
	"io"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
)

//go:embed report.html
var source string

var page = template.Must(template.New("report").Parse(source))

type section struct {
	study.Table
	Charts []image
	Bodies [][][]string // by group, row and column
	Notes  []string
}

type image struct {
	Source template.URL
	Text   string
}

// HTML writes one page that needs no other file and runs no script.
func HTML(out io.Writer, r *study.Results) error {
	var sections []section
	for _, t := range r.Tables {
		s := section{Table: t, Notes: leftOut(t)}
		for _, m := range measures {
			svg, err := chart(t, m)
			if err != nil {
				return err
			}
			if svg != nil {
				s.Charts = append(s.Charts, image{template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg)), m.title})
			}
		}
		for _, g := range t.Groups {
			var body [][]string
			for _, row := range g.Rows {
				body = append(body, cells(g, row))
			}
			s.Bodies = append(s.Bodies, body)
		}
		sections = append(sections, s)
	}
	return page.Execute(out, struct {
		Facts    [][2]string
		Legend   string
		Headings []string
		Sections []section
		Advice   []advice
	}{facts(r), legend, headings, sections, advise(r)})
}
