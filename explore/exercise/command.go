package exercise

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/explore"
)

// The exit statuses.
const (
	allPassed = iota
	notPassed
	misused
)

const (
	defaultSchedules = 20_000
	mostSchedules    = 10_000_000
	// defaultTime leaves half of a minute for go run to compile.
	defaultTime = 30 * time.Second
)

const usage = `usage: go run -tags explore PACKAGE [FLAGS] [EXERCISE]

  -json             print the grades as JSON
  -html FILE        also write a page on which to step through each property
  -replay SCHEDULE  run only a schedule that the exercise has printed
  -schedules N      how far to search a large situation; the others get ten times that (default 20000)
  -time DURATION    how long to search each exercise; 0 is no limit (default 30s)

Give one of these exercises, or none for all:
`

// A command is what the command line asks for.
type command struct {
	limits
	exercises      []Exercise
	json, replays  bool
	schedule, html string
	out            io.Writer
}

// Run is the grader's command. args has flags, and then the name of one exercise or none for all.
// It prints the grades to out, and its progress to the standard error. The status is 0 if every
// required property has passed, 1 if not, and 2 if the command line or an Exercise is wrong.
//
// To check an answer's plain variables it runs the main package again under the race detector,
// so main must do nothing else. In a test it cannot: there, use go test -race.
func Run(args []string, out io.Writer, exercises ...Exercise) (status int) {
	c := &command{exercises: exercises, out: out}
	if err := validate(exercises); err != nil {
		c.say("exercise: %v\n", err)
		return misused
	}
	if err := c.parse(args); err != nil {
		if !errors.Is(err, flag.ErrHelp) {
			c.say("%v\n\n", err)
			status = misused
		}
		c.say("%s", usage)
		for _, e := range exercises {
			c.say("  %-16s %s\n", e.Name, e.Title)
		}
		return status
	}
	if !explore.Enabled {
		c.say("Nothing is graded: the grader needs go run -tags explore.\n")
		return notPassed
	}
	if stdout := os.Stdout; c.json && out == stdout { // what an answer prints would spoil the JSON
		os.Stdout = os.Stderr
		defer func() { os.Stdout = stdout }()
	}
	status, err := c.run()
	if err != nil {
		if c.json {
			c.out = os.Stderr
		}
		c.say("%v\n", err)
		return misused
	}
	return status
}

func (c *command) say(format string, args ...any) { _, _ = fmt.Fprintf(c.out, format, args...) } // nobody else to tell

func (c *command) run() (status int, err error) {
	all := report{Version: reportVersion, Passed: true}
	for _, e := range c.exercises {
		var g grade
		if !c.replays {
			g = gradeOf(e, c.limits, os.Stderr)
		} else if g, err = replay(e, c.schedule); err != nil {
			return 0, err
		}
		all.Exercises, all.Passed = append(all.Exercises, g), all.Passed && g.Passed
		if !c.json {
			c.say("%s\n", g.text())
		}
	}
	if c.json {
		c.say("%s\n", all.json())
	}
	if c.html != "" {
		if err := all.writePage(c.html); err != nil {
			return 0, err
		}
		if !c.json {
			c.say("The page is in %s\n", c.html)
		}
	}
	if !all.Passed {
		return notPassed, nil
	}
	return allPassed, nil
}

func (c *command) parse(args []string) error {
	c.schedules = defaultSchedules
	timed := false
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.BoolVar(&c.json, "json", false, "")
	flags.Func("replay", "", func(text string) error { c.schedule, c.replays = text, true; return nil })
	flags.Func("html", "", func(name string) error {
		c.html = name
		if name == "" || slices.ContainsFunc(c.exercises, named(name)) || strings.HasSuffix(name, ".go") {
			return errors.New("it needs the name of the page to write, such as trace.html")
		}
		return nil
	})
	flags.Func("schedules", "", func(text string) (err error) {
		c.schedules, err = strconv.Atoi(text)
		if err != nil || c.schedules < 1 || c.schedules > mostSchedules {
			return fmt.Errorf("want a number from 1 to %d", mostSchedules)
		}
		return nil
	})
	flags.Func("time", "", func(text string) (err error) {
		timed = true
		c.time, err = time.ParseDuration(text)
		if err != nil || c.time != 0 && c.time < time.Second {
			return errors.New("want a duration of 1s or more, or 0 for no limit")
		}
		return nil
	})
	if err := flags.Parse(args); err != nil {
		return err
	}
	if !timed && c.schedules <= defaultSchedules { // whoever asks for more schedules is ready to wait
		c.time = defaultTime
	}
	i := slices.IndexFunc(c.exercises, named(flags.Arg(0)))
	switch {
	case flags.NArg() == 0 && c.replays && len(c.exercises) > 1:
		return errors.New("-replay needs a schedule, and then the name of the exercise that printed it")
	case flags.NArg() == 0:
		return nil
	case i >= 0 && strings.HasPrefix(flags.Arg(1), "-"):
		return fmt.Errorf("%s goes before the exercise's name", flags.Arg(1))
	case i < 0 || flags.NArg() > 1:
		return fmt.Errorf("there is no exercise %q", strings.Join(flags.Args(), " "))
	}
	c.exercises = c.exercises[i : i+1]
	return nil
}
