package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/interleave/internal/search"
)

// A config is the command line.
type config struct {
	run, skip, tags string
	json, verbose   bool
	budget          search.Budget
	flags           search.Token  // those that bear on a schedule
	replay          *search.Token // or nil
	patterns        []string
}

const usage = `usage: interleave [flags] [packages]

interleave runs each test again and again, under other schedules and a fake clock,
until it fails or its budget is spent. It prints a command that replays a failure.
The status is 0 if nothing failed, 1 if a test did, and 2 for bad input or a failed build.

`

// unlimited is the budget's part that the user did not set.
const unlimited = math.MaxInt64

func parseFlags(arguments []string, stderr io.Writer) (*config, error) {
	c := &config{}
	set := flag.NewFlagSet("interleave", flag.ContinueOnError)
	set.StringVar(&c.run, "run", "", "run only the tests that match `regexp`")
	set.StringVar(&c.skip, "skip", "", "skip the tests that match `regexp`")
	set.StringVar(&c.tags, "tags", "", "build with the tags in this `list`")
	set.BoolVar(&c.flags.Race, "race", false, "a data race fails the test")
	set.BoolVar(&c.flags.Short, "short", false, "as for go test")
	set.BoolVar(&c.verbose, "v", false, "as for go test; it shows the output of one schedule of a test that passes")
	set.DurationVar(&c.budget.Time, "time", time.Second, "search each test for this long")
	set.Uint64Var(&c.budget.Schedules, "schedules", 0, "run `n` schedules of each test, however long they take, unless -time is set too")
	set.Uint64Var(&c.flags.Seed, "seed", 1, "begin with seed `n`")
	token := set.String("replay", "", "with -run: run the one schedule of this `token`, and show all of it")
	stall := set.Duration("stall", 0, "a goroutine may be held back while the clock moves by up to this much")
	set.BoolVar(&c.flags.Leaks, "leaks", false, "goroutines that outlive a test fail it")
	set.BoolVar(&c.json, "json", false, "print one JSON object for each test, and the reports on standard error")
	set.SetOutput(io.Discard)
	// As with go test, flags may follow the packages.
	for len(arguments) > 0 {
		if err := set.Parse(arguments); errors.Is(err, flag.ErrHelp) {
			set.SetOutput(stderr)
			_, _ = io.WriteString(stderr, usage)
			set.PrintDefaults()
			return nil, err
		} else if err != nil {
			return nil, fmt.Errorf("%w (-h lists the flags)", err)
		}
		if arguments = set.Args(); len(arguments) > 0 {
			c.patterns, arguments = append(c.patterns, arguments[0]), arguments[1:]
		}
	}
	given := map[string]bool{}
	set.Visit(func(f *flag.Flag) { given[f.Name] = true })

	switch {
	case c.budget.Time <= 0:
		return nil, errors.New("-time must be more than 0")
	case given["schedules"] && c.budget.Schedules == 0:
		return nil, errors.New("-schedules must be at least 1")
	case *stall < 0 || *stall > search.MaxStall:
		return nil, fmt.Errorf("-stall must be from 0 to %v", search.MaxStall)
	case !given["schedules"]:
		c.budget.Schedules = unlimited
	case !given["time"]:
		c.budget.Time = unlimited
	}
	c.flags.Stall, c.flags.Verbose = uint64(*stall), c.verbose
	for _, pattern := range [][2]string{{"-run", c.run}, {"-skip", c.skip}} {
		if _, err := regexp.Compile(pattern[1]); err != nil {
			return nil, fmt.Errorf("%s: %w", pattern[0], err)
		}
	}
	if !given["replay"] {
		return c, nil
	}
	if c.run == "" {
		return nil, errors.New("-replay needs -run, with the name of the test")
	}
	var err error
	if c.replay, err = search.ParseToken(*token); err != nil {
		return nil, fmt.Errorf("-replay: %w", err)
	}
	c.flags = *c.replay
	return c, nil
}

// stuckAfter is the real time that one schedule may take.
func (c *config) stuckAfter() time.Duration {
	const least, most = 10 * time.Second, 24 * time.Hour
	if c.budget.Time == unlimited {
		return least
	}
	return min(max(least, c.budget.Time), most)
}

// replayCommand returns a line for the shell. self is the way to call this command, and target names the package.
func (c *config) replayCommand(self, test, token string, target []string) string {
	var words []string
	if c.tags != "" {
		words = append(words, "-tags", c.tags)
	}
	if c.flags.Race { // the token says so too, but a reader should see it
		words = append(words, "-race")
	}
	if c.stuckAfter() > 10*time.Second {
		words = append(words, "-time", c.stuckAfter().String())
	}
	// A pattern with a slash chooses subtests, and the token picks its test from those that match.
	run := "^" + test + "$"
	if strings.Contains(c.run, "/") {
		run = c.run
	}
	words = append(words, "-run", run)
	if strings.Contains(c.skip, "/") {
		words = append(words, "-skip", c.skip)
	}
	for _, word := range append(append(words, "-replay", token), target...) {
		self += " " + quote(word)
	}
	return self
}

var plainWord = regexp.MustCompile(`^[\w./,:@+=-]+$`)

func quote(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
