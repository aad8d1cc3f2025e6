//go:build deadlock

package lockgraph

import (
	"fmt"
	"os"
	"strings"
	"time"
)

// alarm is the one timer behind every Stuck report. It runs only while some wait may
// become overdue, so no goroutine stands by for a leak check to find, and the runtime
// can still tell that all goroutines are asleep. It needs the graph's mutex.
var alarm struct {
	timeout  time.Duration
	timer    *time.Timer
	due      time.Time // zero if the timer is not running
	checking bool      // it has rung, and findStuck will set it again
}

const timeoutVariable = "CERROJO_DEADLOCK_TIMEOUT"

func init() {
	text := strings.TrimSpace(os.Getenv(timeoutVariable))
	if text == "" {
		return
	}
	if d, err := time.ParseDuration(text); err == nil && d >= 0 {
		alarm.timeout = d
	} else {
		fmt.Fprintf(os.Stderr, "deadlock: %s=%q is ignored: it must be a duration such as 30s or 500ms, or 0 for no timeout\n", timeoutVariable, text)
	}
}

// SetTimeout sets how long a wait lasts before it is Stuck. 0 is for ever.
func SetTimeout(d time.Duration) {
	if d < 0 {
		panic(fmt.Sprintf("deadlock: SetTimeout of a negative duration, %v", d))
	}
	graph.Lock()
	defer graph.Unlock()
	alarm.timeout = d
	if d == 0 && alarm.timer != nil {
		alarm.timer.Stop()
		alarm.due = time.Time{}
	}
	checkSoon()
}

// checkSoon follows a change of the rules, for the sake of the waits that have begun.
func checkSoon() {
	if now := realNow(); alarm.timeout > 0 && !now.IsZero() {
		ringBy(now)
	}
}

// watch makes sure of a check when a wait or a hold that is timed from since is overdue.
func watch(since time.Time) {
	if alarm.timeout > 0 && !since.IsZero() {
		ringBy(since.Add(alarm.timeout))
	}
}

func ringBy(due time.Time) {
	if alarm.checking || !alarm.due.IsZero() && !due.Before(alarm.due) {
		return
	}
	alarm.due = due
	if alarm.timer == nil {
		alarm.timer = time.AfterFunc(time.Until(due), ring)
	} else {
		alarm.timer.Reset(time.Until(due))
	}
}

// setAgain ends a check. A check may stop the world, so the next keeps its distance,
// and takes together the waits that fall due meanwhile.
func setAgain() {
	alarm.checking, alarm.due = false, time.Time{}
	var first time.Time
	for s := range suspects {
		if first.IsZero() || s.due().Before(first) {
			first = s.due()
		}
	}
	if !first.IsZero() {
		ringBy(later(first, time.Now().Add(max(alarm.timeout/8, time.Millisecond))))
	}
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
