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
	Legend, PictureLegend, GridLegend string
	Survey                            *surveySection
	Sections                          []section
	Facts                             [][2]string
}

type section struct {
	study.Table
	Picture template.HTML
	Grids   []titledGrid
	Notes   []string
}

type surveySection struct {
	Legend  string
	Picture template.HTML
	Tables  []titledGrid
	Worst   [][2]string
}

// HTML writes one page that needs no other file and runs no script.
func HTML(out io.Writer, r *study.Results) error {
	p := page{
		Warning: Warning(r), Advice: recommendations(r), Facts: facts(r),
		Legend: peerLegend,
	}
	if len(r.Tables) > 0 {
		p.PictureLegend, p.GridLegend = chartLegend(r.Tables[0]), legend(r, true)
	}
	if r.Survey != nil {
		p.Survey = &surveySection{surveyLegend(r.Survey), template.HTML(surveyPicture(r.Survey).String()), surveyTables(r.Survey), worstWorkloads(r.Survey)}
	}
	for _, t := range r.Tables {
		p.Sections = append(p.Sections, section{t, template.HTML(chart(t).String()), grids(t, true), remarks(t)})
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
