package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cerrojo-go/cerrojo/interleave/internal/report"
)

// A console prints results, and keeps the exit status.
type console struct {
	stdout, stderr io.Writer
	json           bool
	status         int
	counts         map[result]int
}

// The exit statuses. The highest wins.
const (
	statusFailed      = 1
	statusTrouble     = 2
	statusInterrupted = 130
)

// text prints for people. With -json, standard output is for programs.
func (c *console) text(format string, arguments ...any) {
	out := c.stdout
	if c.json {
		out = c.stderr
	}
	_, _ = fmt.Fprintf(out, format, arguments...)
}

func (c *console) note(format string, arguments ...any) {
	_, _ = fmt.Fprintf(c.stderr, "interleave: "+format+"\n", arguments...)
}

func (c *console) trouble(err error) {
	c.note("%v", err)
	c.status = max(c.status, statusTrouble)
}

func (c *console) verdict(v verdict, details string) {
	c.counts[v.Result]++
	label := string(v.Result)
	if v.Result == fail {
		label, c.status = "FAIL", max(c.status, statusFailed)
	}
	if c.json {
		if err := json.NewEncoder(c.stdout).Encode(v); err != nil {
			c.trouble(err)
		}
		if details == "" {
			return
		}
	}
	line := fmt.Sprintf("%-4s  %s  (%s)", label, v.Test, report.Count(v.Schedules, "schedule"))
	c.text("%s\n", strings.TrimSpace(line+"  "+report.Printable(v.Reason)))
	if details != "" {
		c.text("%s\n", details)
	}
}

// busy shows that work goes on, and its count of schedules, until done is called.
func (c *console) busy(work string, schedules *atomic.Uint64) (done func()) {
	every, format := 10*time.Second, "%s\n"
	const clearLine = "\r\x1b[K"
	terminal := isTerminal(c.stderr)
	if terminal {
		every, format = 200*time.Millisecond, clearLine+"%.78s"
	}
	stop := make(chan struct{})
	var printer sync.WaitGroup
	printer.Go(func() {
		began, ticks := time.Now(), time.Tick(every)
		for {
			select {
			case <-stop:
				return
			case <-ticks:
			}
			line := fmt.Sprintf("... %s, %v", report.Printable(work), time.Since(began).Round(time.Second))
			if schedules != nil {
				line += ", " + report.Count(schedules.Load(), "schedule")
			}
			_, _ = fmt.Fprintf(c.stderr, format, line)
		}
	})
	return func() {
		close(stop)
		printer.Wait()
		if terminal {
			_, _ = io.WriteString(c.stderr, clearLine)
		}
	}
}

func isTerminal(w io.Writer) bool {
	file, isFile := w.(*os.File)
	if !isFile || os.Getenv("TERM") == "dumb" {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}
