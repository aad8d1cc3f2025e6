package lesson

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/page"
	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// A Topic is one command of the course.
type Topic struct {
	Name     string
	Variants []Variant
}

// Main runs the variant that the command line names, or all.
func Main(topic string, variants []Variant) {
	os.Exit(Topic{Name: topic, Variants: variants}.Run(os.Args[1:], os.Stdout))
}

// The exit statuses.
const (
	fine = iota
	failed
	misused
)

type command struct {
	Topic
	out            io.Writer
	schedule, html string
	replays        bool
	status         int
	graphs         map[scene]*sched.Graph
}

func (c *command) say(format string, args ...any) { _, _ = fmt.Fprintf(c.out, format, args...) } // nobody else to tell

// Run is the command, and returns its exit status.
func (t Topic) Run(args []string, out io.Writer) (status int) {
	c := &command{Topic: t, out: out, graphs: map[scene]*sched.Graph{}}
	variants, err := c.choose(args)
	if err != nil {
		if !errors.Is(err, flag.ErrHelp) {
			c.say("%v\n\n", err)
			status = misused
		}
		c.usage()
		return status
	}
	if c.replays && explore.Enabled {
		v, err := replayed(variants[0], c.schedule)
		if err != nil {
			c.say("%v\n", err)
			return misused
		}
		variants = []Variant{v}
	}

	sheet := page.Page{Title: t.Name}
	for _, v := range variants {
		sheet.Sections = append(sheet.Sections, c.run(v))
	}
	c.adviseTags(variants, args)
	if c.html != "" {
		if err := sheet.WriteFile(c.html); err != nil {
			c.say("%v\n", err)
			return misused
		}
		c.say("The page is in %s\n", c.html)
	}
	return c.status
}

func (c *command) choose(args []string) ([]Variant, error) {
	flags := flag.NewFlagSet(c.Name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.Func("replay", "", func(text string) error { c.schedule, c.replays = text, true; return nil })
	flags.Func("html", "", func(name string) error {
		if c.html = name; name == "" || slices.ContainsFunc(c.Variants, named(name)) || strings.HasSuffix(name, ".go") {
			return errors.New("it needs the name of the page to write, such as trace.html")
		}
		return nil
	})
	if err := flags.Parse(args); err != nil {
		return nil, err
	}
	i := slices.IndexFunc(c.Variants, named(flags.Arg(0)))
	switch {
	case flags.NArg() == 0 && c.replays:
		return nil, errors.New("-replay needs a schedule, and then the name of the variant that printed it")
	case flags.NArg() == 0:
		return c.Variants, nil
	case i >= 0 && strings.HasPrefix(flags.Arg(1), "-"):
		return nil, fmt.Errorf("%s goes before the variant's name", flags.Arg(1))
	case i < 0 || flags.NArg() > 1:
		return nil, fmt.Errorf("%s has no variant %q", c.Name, strings.Join(flags.Args(), " "))
	}
	return c.Variants[i : i+1], nil
}

func named(name string) func(Variant) bool {
	return func(v Variant) bool { return strings.EqualFold(v.Name, name) }
}

func (c *command) usage() {
	c.say("usage: %s [-replay SCHEDULE] [-html FILE] [VARIANT]\n\n", c.Name)
	c.say("  -replay SCHEDULE  run only a schedule that the variant has printed\n")
	c.say("  -html FILE        also write a page on which you are the scheduler\n")
	c.say("\nGive one of these variants, or none for all:\n")
	for _, v := range c.Variants {
		c.say("  %-16s %s\n", v.Name, v.Shows)
	}
}

func (c *command) run(v Variant) page.Section {
	section := page.Section{Name: v.Name, Shows: v.Shows}
	c.say("== %s: %s\n\n", v.Name, v.Shows)
	ran := false
	for _, k := range v.Cases {
		report := Report{Result: "needs -tags " + k.Tag}
		if k.Built() {
			var err error
			if report, err = k.Run(); err != nil {
				report, c.status = Report{Result: err.Error()}, failed
			}
			ran = true
		}
		c.say("%s: %s\n%s", k.Title, report.Result, indent(report.Evidence))
		section.Cases = append(section.Cases, c.pageCase(k, report))
	}
	if ran {
		section.Why = strings.Join(strings.Fields(v.Why), " ")
		c.say("\n%s\n", Wrap("Why: "+v.Why))
	}
	c.say("\n")
	return section
}

func (c *command) adviseTags(variants []Variant, args []string) {
	var tags []string
	skipped := false
	for _, v := range variants {
		for _, k := range v.Cases {
			tags, skipped = append(tags, k.Tag), skipped || !k.Built()
		}
	}
	if skipped {
		slices.Sort(tags)
		all := strings.Trim(strings.Join(slices.Compact(tags), ","), ",")
		c.say("To run it all:\n\n    %s\n", strings.Join(append([]string{"go run -tags", all, "./examples/" + c.Name}, args...), " "))
	}
}

// Wrap breaks text into lines for a terminal.
func Wrap(text string) string {
	const width = 96
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}

func indent(text string) string {
	var out strings.Builder
	for line := range strings.Lines(text) {
		out.WriteString(strings.TrimRight("    "+line, " \n") + "\n")
	}
	return out.String()
}
