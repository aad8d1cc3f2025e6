// Package report tells a Go engineer what a schedule did, in the lines of their own code.
package report

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/cerrojo-go/cerrojo/interleave/internal/process"
)

// A Style says how to write a report.
type Style struct {
	Dir         string // paths are relative to it
	ModuleCache string
	Whole       bool // leave nothing out
}

type writer struct {
	Style
	*trace
	out     *tabwriter.Writer
	sources map[string][]string
}

var subtest = regexp.MustCompile(`(?m)^=== (?:RUN|CONT) +(\S+/\S+)$`)

// Of returns the test's output, the schedule, and where the goroutines ended up.
func (s Style) Of(o process.Outcome) string {
	var text strings.Builder
	w := writer{s, parse(o.Log, s.ModuleCache), tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0), map[string][]string{}}
	if output := s.Output(o.Output); output != "" {
		text.WriteString("\nThe test's output:\n" + output)
	}
	// A test that fails names its subtest. One that never ends does not.
	if begun := subtest.FindAllStringSubmatch(o.Output, -1); begun != nil && o.Kind != process.Failed && o.Kind.IsFailure() {
		text.WriteString("\nThe last subtest to begin: " + Printable(begun[len(begun)-1][1]) + "\n")
	}
	w.schedule(o.Kind)
	w.states(o.Kind)
	_ = w.out.Flush() // a Builder does not fail
	var trimmed strings.Builder
	for line := range strings.Lines(text.String()) {
		trimmed.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return trimmed.String()
}

// Output returns what a test printed, indented, and without the lines that say only that it ran.
func (s Style) Output(text string) string {
	var lines []string
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, "\n")
		if line != "PASS" && line != "FAIL" && !strings.HasPrefix(line, "=== ") {
			if !s.Whole {
				line = shorten(line, 400)
			}
			lines = append(lines, "    "+Printable(line)+"\n")
		}
	}
	const head, tail = 40, 40
	if left := len(lines) - head - tail; left > 1 && !s.Whole {
		lines = slices.Replace(lines, head, head+left, fmt.Sprintf("    ... %d lines\n", left))
	}
	return strings.Join(lines, "")
}

// Printable keeps a test's text from driving the terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

func (w writer) printf(format string, arguments ...any) {
	_, _ = fmt.Fprintf(w.out, format, arguments...)
}

// row writes a line of source, with a remark.
func (w writer) row(f frame, remark string) {
	if remark != "" {
		remark = "<- " + remark
	}
	w.printf("        %s\t%s\t%s\n", w.place(f), w.source(f), remark)
}

func (w writer) place(f frame) string {
	file := f.file
	switch {
	case file == "":
		return ""
	case f.origin == standard:
		file = strings.TrimPrefix(file, w.goroot)
	case strings.HasPrefix(file, w.moduleCache):
		file = strings.TrimPrefix(file, w.moduleCache)
		if at := strings.IndexByte(file, '@'); at > 0 {
			file = file[strings.LastIndexByte(file[:at], '/')+1:]
		}
	default:
		if relative, err := filepath.Rel(w.Dir, file); err == nil && len(relative) < len(file) {
			file = relative
		}
	}
	return fmt.Sprintf("%s:%d", strings.ReplaceAll(Printable(file), "\t", " "), f.line)
}

func (w writer) source(f frame) string {
	lines, ok := w.sources[f.file]
	if !ok {
		text, _ := os.ReadFile(f.file) // the place alone will do
		lines = strings.Split(string(text), "\n")
		w.sources[f.file] = lines
	}
	if f.line < 1 || f.line > len(lines) {
		return ""
	}
	return shorten(Printable(strings.Join(strings.Fields(lines[f.line-1]), " ")), 64)
}

func shorten(line string, width int) string {
	if runes := []rune(line); len(runes) > width {
		return string(runes[:width-3]) + "..."
	}
	return line
}

// typeArguments are the compiler's, such as [go.shape.string], and not what the user wrote.
var typeArguments = regexp.MustCompile(`\[.*\]`)

func (w writer) name(g *goroutine) string {
	name := fmt.Sprint("goroutine ", g.id)
	if _, function, _ := strings.Cut(path.Base(typeArguments.ReplaceAllString(g.function, "")), "."); function != "" {
		name += ", " + function
	}
	if g.started.origin != standard && g.id != 1 { // 1 is the test's own
		name += ", started at " + w.place(g.started)
	}
	return name
}

// states says where each goroutine is. Those in the same place share an entry.
func (w writer) states(kind process.Kind) {
	var groups [][]*goroutine
	index := map[string]int{}
	for _, id := range slices.Sorted(maps.Keys(w.goroutines)) {
		g := w.goroutines[id]
		_, inProgram := g.stack.innermost(dependency)
		moving := g.state == "running" && (kind == process.Failed || kind == process.Panicked)
		if g.state == "" || moving || waitsForTests(g) || !inProgram && kind != process.Leaked {
			continue
		}
		key := fmt.Sprint(g.state, g.stack)
		if _, ok := index[key]; !ok {
			index[key], groups = len(groups), append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], g)
	}
	if len(groups) == 0 {
		return
	}
	w.printf("\n%s:\n", cmp.Or(map[process.Kind]string{
		process.Failed: "Blocked when it failed", process.Panicked: "Blocked when it panicked", process.Leaked: "Left behind",
	}[kind], "Where the goroutines are"))
	const most = 12
	for i, group := range groups {
		if i == most && !w.Whole {
			w.printf("    ... and %d more places\n", len(groups)-most)
			break
		}
		w.state(group)
	}
}

// waitsForTests reports whether g is in a TestMain's call of m.Run.
func waitsForTests(g *goroutine) bool {
	return slices.ContainsFunc(g.stack, func(f frame) bool { return f.function == "testing.(*M).Run" })
}

func (w writer) state(group []*goroutine) {
	g, others := group[0], ""
	if len(group) > 1 {
		others = fmt.Sprintf(", and %d more like it", len(group)-1)
	}
	w.printf("    %s%s\n", w.name(g), others)
	remark := g.state
	if g.since >= noticeable {
		remark += ", for " + round(g.since)
	}
	frames := slices.DeleteFunc(slices.Clone(g.stack), func(f frame) bool { return f.origin == standard })
	if len(frames) == 0 {
		frames = stack{g.stack.site()}
	}
	const depth = 5
	for i, f := range frames {
		if i < depth || w.Whole || f == g.stack.site() {
			w.row(f, remark)
		}
		remark = ""
	}
}
