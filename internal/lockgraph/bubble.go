//go:build deadlock

package lockgraph

import (
	"regexp"
	"runtime"
	"time"
)

// realNow returns the time, or zero in a synctest bubble. Nothing there is timed, and
// nothing there sets the timer, which would then go by the bubble's clock.
func realNow() time.Time {
	// Round(0) strips the monotonic reading, which only a bubble's clock lacks. Equal
	// would not see the difference.
	if now := time.Now(); now != now.Round(0) {
		return now
	}
	return time.Time{}
}

// goroutine 7 [running, synctest bubble 2]:
var bubbleHeader = regexp.MustCompile(`bubble \d+`)

// currentBubble names the caller's synctest bubble, and is empty outside one.
func currentBubble() string {
	if !realNow().IsZero() {
		return ""
	}
	header := make([]byte, 128)
	return "synctest " + string(bubbleHeader.Find(header[:runtime.Stack(header, false)]))
}
