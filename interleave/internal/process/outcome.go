package process

import (
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/interleave/internal/patch/scheduler"
)

// A Kind says how a process's latest schedule ended.
type Kind int

// Those from Failed to Exited are failures. Those after them are limits, which prove nothing.
const (
	Passed Kind = iota
	Skipped
	Failed
	Panicked
	Deadlocked
	Hung
	Leaked
	Raced
	Exited
	TooManySteps
	TooManyGoroutines
	TooMuchMemory
	TooMuchOutput
	Stuck
)

// IsFailure reports whether the test is at fault.
func (k Kind) IsFailure() bool { return Failed <= k && k <= Exited }

// IsLimit reports whether the schedule was cut short.
func (k Kind) IsLimit() bool { return k > Exited }

// An Outcome is what a process left.
type Outcome struct {
	Kind Kind
	scheduler.Progress
	Choices []scheduler.Choice // of the latest schedule, in their order; there were more if Taken says so
	Status  string             // such as "exit status 3"
	Output  string
	Log     string
}

// The process ends at the first race, so that the trace does too.
const (
	raceOptions = "halt_on_error=1 atexit_sleep_ms=0 exitcode=66 log_path=stderr"
	raceStatus  = 66
)

var (
	verdicts = map[scheduler.Verdict]Kind{
		scheduler.Failed: Failed, scheduler.Deadlocked: Deadlocked, scheduler.Hung: Hung, scheduler.Leaked: Leaked,
		scheduler.TooManySteps: TooManySteps, scheduler.TooManyGoroutines: TooManyGoroutines, scheduler.Stuck: Stuck,
	}
	// Crash matches the line with which Go begins the report of a crash.
	Crash = regexp.MustCompile(`(?m)^(panic|fatal error): .*`)
)

func (s *Slot) outcome(state *os.ProcessState, exceeded Kind, output *os.File) (Outcome, error) {
	p := s.session.Progress
	o := Outcome{
		Progress: p,
		Choices:  slices.Clone(s.session.Taken[:min(p.Taken, scheduler.MaxChoices)]),
		Status:   state.String(),
		Log:      string(s.session.Log[:min(p.Logged, scheduler.MaxLog)]),
	}
	var err error
	if o.Output, err = lastOutput(output); err != nil {
		return o, err
	}
	verdict, gaveUp := verdicts[p.Verdict]
	switch {
	case gaveUp:
		o.Kind = verdict
	case exceeded != Passed:
		o.Kind = exceeded
	case state.ExitCode() == raceStatus && strings.Contains(o.Output, "WARNING: DATA RACE"):
		o.Kind = Raced
	case !state.Success() && Crash.MatchString(o.Output):
		o.Kind = Panicked
	case !state.Success() || p.Ended < p.Begun:
		o.Kind = Exited
	case p.Verdict == scheduler.Skipped:
		o.Kind = Skipped
	}
	return o, nil
}

// lastOutput returns the last megabyte of what the last schedule printed.
func lastOutput(file *os.File) (string, error) {
	const most = 1 << 20
	from := max(size(file)-most, 0)
	data, err := io.ReadAll(io.NewSectionReader(file, from, most))
	text := string(data)
	if _, last, found := strings.Cut(text, scheduler.LastSchedule); found {
		return last, err
	}
	if from > 0 {
		text = "[only the last megabyte is kept]\n" + text
	}
	return text, err
}
