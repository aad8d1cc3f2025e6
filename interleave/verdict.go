package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/interleave/internal/patch/scheduler"
	"github.com/cerrojo-go/cerrojo/interleave/internal/process"
	"github.com/cerrojo-go/cerrojo/interleave/internal/report"
	"github.com/cerrojo-go/cerrojo/interleave/internal/search"
)

// A verdict is a line of -json.
type verdict struct {
	Package, Test  string
	Result         result
	Schedules      uint64
	Reason, Replay string
}

type result string

const (
	ok           result = "ok"
	fail         result = "fail"
	inconclusive result = "inconclusive"
)

// judge puts a search's result into words.
func (c *config) judge(r search.Result) (v verdict) {
	o := r.Outcome
	v.Schedules = r.Schedules
	reasons := []string{c.cause(o)}
	say := func(format string, arguments ...any) { reasons = append(reasons, fmt.Sprintf(format, arguments...)) }
	switch {
	case o.Kind.IsLimit():
		v.Result = inconclusive
		if r.Schedules > 1 {
			say("that was with -seed %d", r.Seed)
		}
	case !o.Kind.IsFailure():
		v.Result = ok
		if r.Careful {
			say("a failure did not come again, so the schedules ran one at a time, with a more patient clock")
		}
	case r.Recurred == 0:
		v.Result = inconclusive
		say("but not again in a fresh process, so the seed does not decide it")
	case r.PassesPlain:
		v.Result = inconclusive
	case r.Token == nil:
		v.Result = fail
		say("it came again in only %d of %d replays, so there is no token", r.Recurred, r.Replays)
	default:
		v.Result, v.Replay = fail, r.Token.String()
		if r.Token.Count > 1 {
			say("it needs the state that %s left in the process", report.Count(r.Token.Count-1, "earlier run"))
		}
		if r.Token.Clock > 0 {
			say("it depends on the time of day: it passes if it starts %v earlier", time.Duration(r.Token.Clock)*time.Millisecond)
		} else if r.Token.Scripted && len(r.Token.Script) == 0 && r.Always == 0 {
			say("it needs no preemption (select, map order and rand follow the seed)")
		}
		if r.Varies {
			say("its steps vary from one replay to the next")
		}
	}
	if r.Always > 0 {
		say("it fails on every schedule (%d were tried)", r.Always)
	}
	if r.PassesPlain {
		say("yet it passes with Go's own scheduler and clock, so it probably needs real time")
	}
	if r.Unrepeatable {
		say("it fails with go test -count 2 or more, so each schedule had a process of its own")
	}
	if r.Outside != 0 {
		say("outside the seed: %s", outsiders(r.Outside))
	}
	v.Reason = strings.TrimPrefix(strings.Join(reasons, "; "), "; ")
	return v
}

// cause says how a schedule ended.
func (c *config) cause(o process.Outcome) string {
	where := ""
	switch o.Begun {
	case 0:
		where = " in init or TestMain"
	case o.Ended:
		where = " in TestMain, after the test"
	}
	switch o.Kind {
	case process.Skipped:
		return "skipped"
	case process.Failed:
		return "the test failed"
	case process.Panicked:
		const width = 200
		return fmt.Sprintf("%.*s%s", width, strings.TrimSuffix(process.Crash.FindString(o.Output), " [recovered, repanicked]"), where)
	case process.Deadlocked:
		return "deadlock" + where + ": every goroutine is blocked"
	case process.Hung:
		return "it hangs: timers keep firing, but it has not ended after 10 minutes of fake time, though other schedules end within one"
	case process.Leaked:
		return "goroutines leak: they outlive the test"
	case process.Raced:
		return "data race"
	case process.Exited:
		return "the process ended" + where + " (" + o.Status + ")"
	case process.TooManySteps:
		return "a schedule outran the limit of " + report.Count(scheduler.MaxSteps, "step")
	case process.TooManyGoroutines:
		return "more than " + report.Count(scheduler.MaxGoroutines, "goroutine") + " were ready at once"
	case process.TooMuchMemory:
		return fmt.Sprintf("it took more than %d GiB of memory%s", process.MaxMemory>>30, where)
	case process.TooMuchOutput:
		return fmt.Sprintf("it printed more than %d MiB%s", process.MaxOutput>>20, where)
	case process.Stuck:
		if where != "" {
			return fmt.Sprintf("it spent %v%s (a longer -time allows more)", 2*c.stuckAfter(), where)
		}
		return fmt.Sprintf("a schedule took %v of real time: it computes, spins on plain memory or blocks in a system call (a longer -time allows more)", c.stuckAfter())
	}
	return ""
}

func outsiders(set scheduler.Outside) string {
	var names []string
	for i, name := range []string{
		"sockets or pipes", "child processes", "a long system call", "a long computation or a spin on plain memory", "finalizers, signals or threads of C",
	} {
		if set&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}
