package explore

import (
	"errors"
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// Run searches the schedules of program, by default all of them. It stops at the
// first that fails, which in an exhaustive search has the fewest preemptions.
//
// A failure is part of the Result. An error means that there is no result: the
// build tag is missing, an option is wrong, or the program cannot be explored.
// Runs may overlap each other, and other use of the library.
func Run(program func(*Program), options ...Option) (Result, error) {
	if !Enabled {
		return Result{}, errors.New("explore: this binary was built without the scheduler; build it with -tags explore")
	}
	if program == nil {
		return Result{}, errors.New("explore: nil program")
	}
	config, err := configure(options)
	if err != nil {
		return Result{}, err
	}
	config.Program, config.Source = func() { program(new(Program)) }, reflect.ValueOf(program).Pointer()
	var graph *sched.Graph
	if config.Page != "" {
		config.OnGraph = func(g *sched.Graph) { graph = g }
	}
	r, err := sched.Explore(config)
	if err != nil {
		return Result{}, err
	}
	result := Result{Schedules: r.Schedules, Limit: Limit(r.Limit), Outcomes: r.Outcomes, why: r.Why, unread: r.Unread, spins: r.Spins}
	result.strong, result.safetyOnly, result.unchecked = config.Strong, config.SafetyOnly, r.Unchecked
	if f := r.Failure; f != nil {
		result.Failure = &Failure{Kind(f.Kind), f.Message, f.Trace, f.Detail, f.Schedule, f.Preemptions}
	}
	if graph != nil {
		err = writePage(config.Page, result, graph)
	}
	return result, err
}

// Test is [Run] for a test. It ends the test if Run returns an error or a failure,
// or if a limit kept it from a proof. The bounds that [Preemptions], [Random] and
// [Replay] ask for are not such limits. It logs the result, and returns it.
func Test(t testing.TB, program func(*Program), options ...Option) Result {
	t.Helper()
	result, err := Run(program, options...)
	switch {
	case err != nil:
		t.Fatal(err)
	case result.Failure != nil, !result.Limit.asked():
		t.Fatal(result)
	default:
		t.Log(result)
	}
	return result
}

// An Option changes how [Run] searches.
type Option struct {
	apply func(*sched.Config) error
}

func configure(options []Option) (sched.Config, error) {
	c := sched.Config{Preemptions: -1, MaxSchedules: 1_000_000, MaxSteps: 10_000}
	for _, o := range options {
		if o.apply == nil {
			continue
		}
		if err := o.apply(&c); err != nil {
			return c, err
		}
	}
	if c.Replay != nil {
		c.Memory, c.Inside, c.Strong, c.SafetyOnly = c.Replay.Memory, c.Replay.Inside, false, false
	}
	switch {
	case c.Replay != nil:
	case c.Random > 0 && c.Preemptions >= 0:
		return c, errors.New("explore: Random and Preemptions cannot be combined")
	case c.Strong && c.SafetyOnly:
		return c, errors.New("explore: StrongFairness and SafetyOnly cannot be combined")
	case c.Strong && c.Random > 0:
		return c, errors.New("explore: StrongFairness needs the graph of states, which Random does not keep; use SafetyOnly with Random")
	}
	return c, nil
}

func number(name string, n, least, most int, set func(*sched.Config)) Option {
	return Option{func(c *sched.Config) error {
		if n < least || n > most {
			return fmt.Errorf("explore: %s is %d, want %d to %d", name, n, least, most)
		}
		set(c)
		return nil
	}}
}

const mostSchedules = 100_000_000

// Preemptions searches only the schedules that switch at most n times away from a
// goroutine that could go on. Most faults need one or two. At 0 a goroutine runs
// until it blocks, spins or ends, as with interrupts disabled.
func Preemptions(n int) Option {
	return number("Preemptions", n, 0, sched.MaxScheduleSteps, func(c *sched.Config) { c.Preemptions = n })
}

// InsidePrimitives makes a step of each atomic operation, wake-up and look at a context
// inside this library's primitives. By default a call is one step until it blocks, so that
// a search pays only for the orders of the program's own calls. This option checks the
// primitives themselves, at a far higher cost.
func InsidePrimitives() Option {
	return Option{func(c *sched.Config) error { c.Inside = true; return nil }}
}

// Random runs the given number of random schedules in place of a complete search. It is
// for programs that are too large to search, and proves nothing. The same seed gives
// the same schedules.
//
// Each schedule gives the goroutines random priorities, runs the highest that can go
// on, and lowers its priority at two random steps. That method is known as
// probabilistic concurrency testing (PCT).
func Random(schedules int, seed uint64) Option {
	return number("Random's number of schedules", schedules, 1, mostSchedules, func(c *sched.Config) { c.Random, c.Seed = schedules, seed })
}

// MaxSchedules ends a search after n schedules. The default is 1,000,000, for which
// a search needs some hundreds of megabytes.
func MaxSchedules(n int) Option {
	return number("MaxSchedules", n, 1, mostSchedules, func(c *sched.Config) { c.MaxSchedules = n })
}

// MaxSteps ends a search at a schedule of more than n steps. The default is 10,000.
// Under [Random], it is the length of each schedule of a program that never ends.
func MaxSteps(n int) Option {
	return number("MaxSteps", n, 1, sched.MaxScheduleSteps, func(c *sched.Config) { c.MaxSteps = n })
}

// MaxStates ends a search once it has met n states, and so bounds its memory: a state
// takes about 300 bytes. By default only [MaxSchedules] does that.
func MaxStates(n int) Option {
	return number("MaxStates", n, 1, 10*mostSchedules, func(c *sched.Config) { c.MaxStates = n })
}

// MaxTime ends a search at the first schedule that finishes after d. What has been
// covered by then depends on the machine. By default there is no such limit.
func MaxTime(d time.Duration) Option {
	return Option{func(c *sched.Config) error {
		if d <= 0 {
			return fmt.Errorf("explore: MaxTime is %v, want more than 0", d)
		}
		c.MaxTime = d
		return nil
	}}
}

// OnProgress has f called about once a second with the numbers of schedules and of states
// so far. The search waits for f, which runs on another goroutine than [Run]'s caller.
func OnProgress(f func(schedules, states int)) Option {
	return Option{func(c *sched.Config) error { c.OnProgress = f; return nil }}
}

// StrongFairness reports a livelock or starvation only on a strongly fair schedule: a
// goroutine that could go on again and again does go on. A spin loop that changes nothing
// counts as a wait, which can go on whenever the goroutine would leave it if it ran alone.
// So a test-and-set lock starves nobody.
//
// The default is weak fairness, which promises a step only to a goroutine that stays able
// to run, and does not say when. Go's scheduler promises no more than that.
func StrongFairness() Option {
	return Option{func(c *sched.Config) error { c.Strong = true; return nil }}
}

// SafetyOnly looks only for failed assertions and panics. The search goes on past
// deadlocks, livelocks and starvation.
func SafetyOnly() Option {
	return Option{func(c *sched.Config) error { c.SafetyOnly = true; return nil }}
}

// TSO gives each goroutine a FIFO buffer for its stores to Vars, as on x86: a load
// can pass an earlier store. The default is sequential consistency, as Go's atomics
// have. atomicx.Fence waits for the buffer to empty, as do Swap, CompareAndSwap,
// Update and every step of a primitive.
func TSO() Option { return memory(sched.TSO) }

// PSO is [TSO], but stores to different Vars can also pass each other.
func PSO() Option { return memory(sched.PSO) }

func memory(m sched.Memory) Option {
	return Option{func(c *sched.Config) error { c.Memory = m; return nil }}
}

// Replay runs only the given [Failure.Schedule], under the memory model that it names,
// whatever the other options say. A schedule that starts with "v1" is run with
// [InsidePrimitives]. Run returns an error if the program no longer makes those steps.
func Replay(schedule string) Option {
	return Option{func(c *sched.Config) (err error) {
		c.Replay, err = sched.ParseSchedule(schedule)
		return err
	}}
}
