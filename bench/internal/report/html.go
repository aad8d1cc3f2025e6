package report

import (
	_ "embed" // for the template
	"html/template"
	"io"
	"strings"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
)

//go:embed report.html
var source string

var layout = template.Must(template.New("report").Parse(source))

type page struct {
	Warning                           string
	Advice                            []recommendation
	Legend, BarsLegend, ColumnsLegend string
	Survey                            *surveySection
	Sections                          []section
	Facts                             [][2]string
}

// A grid is a table, with its rows in groups.
type grid struct {
	Headings []string
	Bodies   [][][]string
}

type section struct {
	study.Table
	Picture template.HTML
	Figures grid
	Notes   []string
}

type surveySection struct {
	Legend  string
	Picture template.HTML
	Tables  []surveyTable
	Worst   [][2]string
}

// HTML writes one page that needs no other file and runs no script.
func HTML(out io.Writer, r *study.Results) error {
	p := page{
		Warning: Warning(r), Advice: recommendations(r), Facts: facts(r),
		Legend: peerLegend, BarsLegend: barsLegend, ColumnsLegend: columnsLegend,
	}
	if r.Survey != nil {
		p.Survey = &surveySection{surveyLegend(r.Survey), template.HTML(surveyPicture(r.Survey).String()), surveyTables(r.Survey), worstWorkloads(r.Survey)}
	}
	for _, t := range r.Tables {
		s := section{Table: t, Picture: template.HTML(bars(t).String()), Figures: grid{Headings: headings}, Notes: leftOut(t)}
		for _, g := range t.Groups {
			var body [][]string
			for _, row := range g.Rows {
				body = append(body, cells(t, g, row))
			}
			s.Figures.Bodies = append(s.Figures.Bodies, body)
		}
		p.Sections = append(p.Sections, s)
	}
	var text strings.Builder
	if err := layout.Execute(&text, p); err != nil {
		return err
	}
	for line := range strings.SplitSeq(text.String(), "\n") { // the page may go to a terminal
		if _, err := io.WriteString(out, printable(line)+"\n"); err != nil {
			return err
		}
	}
	return nil
}
