// Package exercise makes a grader for concurrency exercises. An [Exercise] is a function that a
// student fills in, the tools that it may use, and the properties that it must have. [Run] is the
// command: it reads the answer's source, checks its plain variables for races, searches its
// schedules with package explore, and gives a verdict within a minute.
//
//	func main() { os.Exit(exercise.Run(os.Args[1:], os.Stdout, gate)) }
//
// Build with -tags explore. docs/exercises.md walks through an exercise, and describes the flags and the JSON.
package exercise

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// An Exercise is an answer, and what is asked of it.
type Exercise struct {
	// Name picks it on the command line.
	Name string
	// Title is one line about it. Hint is shown under an answer that fails.
	Title, Hint string
	// Answer is the student's function, of any signature. The grader reads its source, and all that it
	// names in its package. It is the Situations that call it.
	Answer any
	// Tools lists what the answer may import: a package, such as "monitor", or one name, such as
	// "mutex.Mutex". A package from outside this library has its whole import path. Any answer may use
	// explore, atomicx, and the standard packages that only compute. None may use sync, sync/atomic, time,
	// a channel, the go statement or a package-level variable, which a search cannot follow.
	Tools []string
	// Without lists the imported functions and methods that the answer may not use, such as "CompareAndSwap".
	Without    []string
	Properties []Property
}

// A Property is something that is asked of an answer.
type Property struct {
	Name string
	// Optional says that the property is reported, but that an answer can pass without it.
	Optional bool
	// BrokenBy lists the failures that refute the property. So does a panic. If it is only
	// [explore.Assertion], the search goes on past deadlocks and livelocks.
	BrokenBy []explore.Kind
	// Outcomes lists texts that must be possible: in each situation, some schedule must print each.
	Outcomes []string
	// Situations are where the answer is tried. One that several properties share is searched once.
	Situations []*Situation
}

// A Situation is a small program that uses the answer.
type Situation struct {
	Name    string
	Program func(*explore.Program)
	// Options are for its search, such as [explore.StrongFairness]. The grader sets the limits on
	// schedules, states and time itself.
	Options []explore.Option
	// Large says that no proof is expected, because there are too many schedules or they may never end.
	// It gets a short search, which can only find a failure.
	Large bool
	// Sleeps says that a deadlock is no failure here: those who are left may be asleep for good.
	Sleeps bool
}

// run explores the situation. prepare, unless it is nil, is called at the start of each schedule.
func (s *Situation) run(prepare func(*sched.Thread), more ...explore.Option) (explore.Result, error) {
	return explore.Run(func(p *explore.Program) {
		if s.Sleeps {
			sched.Current().MaySleep()
		}
		if prepare != nil {
			prepare(sched.Current())
		}
		s.Program(p)
	}, slices.Concat(s.Options, more)...)
}

func (p *Property) brokenBy(f *explore.Failure) bool {
	return f.Kind == explore.Panic || slices.Contains(p.BrokenBy, f.Kind)
}

func (p *Property) isSafety() bool {
	return len(p.BrokenBy) > 0 && !slices.ContainsFunc(p.BrokenBy, func(k explore.Kind) bool { return k != explore.Assertion && k != explore.Panic })
}

// validate refuses, among other things, an exercise that no answer could fail.
func validate(exercises []Exercise) error {
	if len(exercises) == 0 {
		return errors.New("there are no exercises")
	}
	for i, e := range exercises {
		switch f := reflect.ValueOf(e.Answer); {
		case e.Name == "" || strings.HasPrefix(e.Name, "-"):
			return fmt.Errorf("exercise %d needs a Name that does not start with a dash", i+1)
		case slices.ContainsFunc(exercises[:i], named(e.Name)):
			return fmt.Errorf("two exercises are named %q", e.Name)
		case f.Kind() != reflect.Func || f.IsNil():
			return fmt.Errorf("the Answer of %q must be a function", e.Name)
		case !slices.ContainsFunc(e.Properties, func(p Property) bool { return !p.Optional }):
			return fmt.Errorf("%q has no required property", e.Name)
		}
		for _, p := range e.Properties {
			switch {
			case len(p.BrokenBy) == 0 && len(p.Outcomes) == 0:
				return fmt.Errorf("property %q of %q has neither BrokenBy nor Outcomes, so nothing could refute it", p.Name, e.Name)
			case len(p.Situations) == 0:
				return fmt.Errorf("property %q of %q has no Situations", p.Name, e.Name)
			case slices.ContainsFunc(p.Situations, func(s *Situation) bool { return s == nil || s.Program == nil }):
				return fmt.Errorf("property %q of %q has a situation with no Program", p.Name, e.Name)
			}
		}
	}
	return nil
}

func named(name string) func(Exercise) bool {
	return func(e Exercise) bool { return strings.EqualFold(e.Name, name) }
}
