package sched

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A Schedule is a stem of choices, and a loop that then repeats for ever, or none.
//
// Users store its text, so every later release must read this form:
//
//	v1-MEMORY-STEM or v1-MEMORY-STEM-LOOP
//
// MEMORY is sc, tso or pso. The others are steps with dots between: gN runs
// goroutine N, tN does so with the library's deadline passed, and fNiK moves entry
// K of its store buffer to memory. xR after a step repeats it R times.
type Schedule struct {
	Memory     Memory
	stem, loop []choice
}

// MaxScheduleSteps is the longest schedule that is run or read.
const MaxScheduleSteps = 1_000_000

var (
	memoryNames = []string{"sc", "tso", "pso"}
	stepPattern = regexp.MustCompile(`^(?:([gt])(\d{1,2})|f(\d{1,2})i(\d))(?:x([1-9]\d{0,6}))?$`)

	errMisfit         = errors.New("explore: the schedule does not fit this program")
	errTooManyChoices = fmt.Errorf("explore: more than %d steps are possible at once", maxChoices)
)

func (s *Schedule) String() string {
	text := "v1-" + memoryNames[s.Memory] + "-" + formatSteps(s.stem)
	if len(s.loop) > 0 {
		text += "-" + formatSteps(s.loop)
	}
	return text
}

func (c choice) String() string {
	if c.action == doFlush {
		return fmt.Sprintf("f%di%d", c.thread, c.index)
	}
	return fmt.Sprintf("%c%d", "gt"[c.action], c.thread)
}

func formatSteps(path []choice) string {
	var steps []string
	for len(path) > 0 {
		n := 1
		for n < len(path) && path[n] == path[0] {
			n++
		}
		step := path[0].String()
		if n > 1 {
			step += "x" + strconv.Itoa(n)
		}
		steps, path = append(steps, step), path[n:]
	}
	return strings.Join(steps, ".")
}

// ParseSchedule reads what String wrote. It forgives what a copy from a terminal
// or a mail adds: spaces, line breaks, quotes and capitals.
func ParseSchedule(text string) (s *Schedule, err error) {
	text = strings.ToLower(strings.Trim(strings.Join(strings.Fields(text), ""), "\"'`“”\ufeff"))
	parts := strings.Split(text, "-")
	if len(parts) < 3 || len(parts) > 4 || parts[0] != "v1" || !slices.Contains(memoryNames, parts[1]) {
		return nil, fmt.Errorf("explore: %.40q is not a schedule that this release can read; one looks like v1-sc-g0.g1x3", text)
	}
	s = &Schedule{Memory: Memory(slices.Index(memoryNames, parts[1]))}
	if s.stem, err = parseSteps(parts[2]); err == nil && len(parts) == 4 {
		s.loop, err = parseSteps(parts[3])
	}
	return s, err
}

func parseSteps(text string) (path []choice, err error) {
	number := func(digits string) int { n, _ := strconv.Atoi(digits); return n } // 0 for none
	for step := range strings.SplitSeq(text, ".") {
		m := stepPattern.FindStringSubmatch(step)
		if m == nil {
			return nil, fmt.Errorf("explore: %.20q is not a step of a schedule", step)
		}
		c := choice{doFlush, uint8(number(m[3])), uint8(number(m[4]))}
		if m[1] != "" {
			c = choice{action(strings.Index("gt", m[1])), uint8(number(m[2])), 0}
		}
		times := max(1, number(m[5]))
		if len(path)+times > MaxScheduleSteps {
			return nil, fmt.Errorf("explore: the schedule has more than %d steps", MaxScheduleSteps)
		}
		path = append(path, slices.Repeat([]choice{c}, times)...)
	}
	return path, nil
}
