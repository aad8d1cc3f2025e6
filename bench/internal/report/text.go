package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
)

// printable keeps text from a file or a flag from steering a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsPrint(r):
			return r
		case unicode.IsSpace(r):
			return ' '
		}
		return '?'
	}, text)
}

// A sheet is lines of cells, which are lined up when it is written.
type sheet struct{ strings.Builder }

func (s *sheet) line(cells ...string) {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	for i, cell := range cells {
		s.WriteString(strings.Repeat("\t", min(i, 1)) + printable(cell))
	}
	s.WriteString("\n")
}

// wrap breaks text into lines of about width characters.
func wrap(text string, width int) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func (s *sheet) paragraph(text string) {
	if text != "" {
		for _, line := range wrap(text, 110) {
			s.line(line)
		}
		s.line()
	}
}

// Text writes the recommendations, and then a line for each lock.
func Text(out io.Writer, r *study.Results) error { return text(out, r, false) }

// FullText is Text with a line for each lock at each count of goroutines.
func FullText(out io.Writer, r *study.Results) error { return text(out, r, true) }

func text(out io.Writer, r *study.Results, full bool) error {
	var s sheet
	s.paragraph(Warning(r))
	if r.Survey != nil {
		s.survey(r.Survey)
	}
	if len(r.Tables) > 0 {
		s.recommendations(r)
		s.tables(r, full || len(r.Workload.Goroutines) == 1)
	}
	for _, fact := range facts(r) {
		s.line(fact[0], fact[1])
	}
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(w, s.String()); err != nil {
		return err
	}
	return w.Flush()
}

// recommendations has a line for each family first, so that the answer fits on a screen.
func (s *sheet) recommendations(r *study.Results) {
	all := recommendations(r)
	s.line("family", "use", "why")
	for _, a := range all {
		for _, reason := range wrap(a.Reason, 78) {
			s.line(a.Family, a.Lock, reason)
			a.Family, a.Lock = "", ""
		}
	}
	s.line()
	for _, a := range all {
		if a.Notes != nil {
			s.paragraph(a.Family + ": " + strings.Join(a.Notes, " "))
		}
	}
}

func (s *sheet) tables(r *study.Results, full bool) {
	hint := ""
	if !full && !r.Tables[0].UnderLoad() {
		hint = " -v shows every figure."
	}
	s.paragraph(legend(r, full) + hint)
	for _, t := range r.Tables {
		for _, g := range grids(t, full) {
			s.line(g.Title)
			s.line(g.Headings...)
			for _, row := range slices.Concat(g.Bodies...) {
				s.line(row...)
			}
			s.line()
		}
		s.paragraph(strings.Join(remarks(t), " "))
	}
}

func (s *sheet) survey(all *study.Survey) {
	s.paragraph(surveyLegend(all))
	for _, t := range surveyTables(all) {
		s.line(t.Title)
		s.line(t.Headings...)
		for _, row := range t.Bodies[0] {
			s.line(row...)
		}
		s.line()
	}
	if worst := worstWorkloads(all); worst != nil {
		s.line("The worst workloads, as flags:")
		for _, w := range worst {
			s.line(fmt.Sprintf("%7s", w[0]), w[1])
		}
		s.line()
	}
}
