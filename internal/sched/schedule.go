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
// Users store its text, so every later release must read these forms:
//
//	VERSION-MEMORY-STEM or VERSION-MEMORY-STEM-LOOP
//
// MEMORY is sc, tso or pso. The others are steps with dots between: gN runs
// goroutine N, and fNiK moves entry K of its store buffer to memory. xR after a step
// repeats it R times.
//
// In v1 each operation inside a primitive is a step, and tN is a look at the clock that
// finds the library's deadline passed. In v2 a call is one step until it blocks, and tN
// is a step whose first look at the clock finds that. tNiM says which of its looks do,
// as the bits of M. A few calls are two steps in v2, which v3 mends; it is otherwise the same.
//
// oK comes after the step in which the K-th pair, from 0, is put in order, if that pair is
// reversed: see order.go. v2 has none.
type Schedule struct {
	version    int
	Inside     bool // it is of version 1
	Memory     Memory
	stem, loop []choice
}

// mostLooks is how many looks at the clock a step of version 2 tells apart.
const mostLooks = 8

// schedule writes down the choices of a search.
func (e *engine) schedule(stem, loop []choice) *Schedule {
	for n := len(loop); !e.Inside && n > 0 && (loop[0].looks() || loop[0].orders()); n-- { // a loop must start with a whole step
		stem, loop = append(slices.Clip(stem), loop[0]), append(slices.Clip(loop[1:]), loop[0])
	}
	return &Schedule{e.version(), e.Inside, e.Memory, e.steps(stem), e.steps(loop)}
}

func (c choice) looks() bool { return c.action == doLate || c.action == doEarly }

func (c choice) orders() bool { return c.action == doKeep || c.action == doReverse }

func (e *engine) steps(path []choice) (steps []choice) {
	looks, last := 0, 0
	for _, c := range path {
		switch {
		case c.action == doKeep:
		case c.action == doReverse:
			steps = append(steps, choice{doReverse, 0, c.index})
		case e.Inside && c.action == doEarly:
			steps = append(steps, choice{doRun, c.thread, 0})
		case e.Inside || !c.looks():
			steps, looks, last = append(steps, c), 0, len(steps)
		default:
			if step := &steps[last]; c.action == doLate {
				step.action, step.index = doLate, step.index|1<<looks
			}
			looks++
		}
	}
	return steps
}

// MaxScheduleSteps is the longest schedule that is run or read.
const MaxScheduleSteps = 1_000_000

var (
	memoryNames = []string{"sc", "tso", "pso"}
	stepPattern = regexp.MustCompile(`^([gtfo])(\d{1,2})(?:i(\d{1,3}))?(?:x([1-9]\d{0,6}))?$`)

	errMisfit         = errors.New("explore: the schedule does not fit this program")
	errNoLoop         = fmt.Errorf("%w, in which its last part is no fair loop without progress", errMisfit)
	errTooManyChoices = fmt.Errorf("explore: more than %d steps are possible at once", maxChoices)
)

func (s *Schedule) String() string {
	text := fmt.Sprintf("v%d-%s-%s", s.version, memoryNames[s.Memory], formatSteps(s.stem))
	if len(s.loop) > 0 {
		text += "-" + formatSteps(s.loop)
	}
	return text
}

func (c choice) String() string {
	if c.action == doReverse {
		return fmt.Sprint("o", c.index)
	}
	if c.action == doFlush || c.index > 1 {
		return fmt.Sprintf("%c%di%d", letters[c.action], c.thread, c.index)
	}
	return fmt.Sprintf("%c%d", letters[c.action], c.thread)
}

// letters has one for each action.
const letters = "gtgf-o"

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

// ParseSchedule reads what String wrote. It forgives what a copy from a terminal or a mail
// adds: the words printed before it, spaces, line breaks, capitals, quotes and punctuation.
func ParseSchedule(text string) (s *Schedule, err error) {
	text = strings.ToLower(strings.Join(strings.Fields(text), ""))
	if _, rest, found := strings.Cut(text, "replay"); found {
		text = rest
	}
	text = strings.Trim(text, "\"'`“”„‘’«»()=:.,;\ufeff")
	parts := strings.Split(text, "-")
	version := 1 + slices.Index([]string{"v1", "v2", "v3"}, parts[0])
	if len(parts) < 3 || len(parts) > 4 || version == 0 || !slices.Contains(memoryNames, parts[1]) {
		return nil, fmt.Errorf("explore: %.40q is not a schedule that this release can read; one looks like v3-sc-g0.g1x3", text)
	}
	s = &Schedule{version: version, Inside: version == 1, Memory: Memory(slices.Index(memoryNames, parts[1]))}
	if s.stem, err = s.parseSteps(parts[2]); err == nil && len(parts) == 4 {
		s.loop, err = s.parseSteps(parts[3])
	}
	return s, err
}

func (s *Schedule) parseSteps(text string) (path []choice, err error) {
	number := func(digits string) int { n, _ := strconv.Atoi(digits); return n } // 0 for none
	for step := range strings.SplitSeq(text, ".") {
		m := stepPattern.FindStringSubmatch(step)
		var c choice
		valid := m != nil
		if valid {
			index := number(m[3])
			c = choice{action(strings.Index(letters, m[1])), uint8(number(m[2])), uint8(index)}
			switch {
			case c.action == doReverse:
				c, valid = choice{doReverse, 0, c.thread}, m[3] == "" && s.version != 2
			case c.action == doFlush:
				valid = len(m[3]) == 1
			case c.action == doRun || s.Inside:
				valid = m[3] == ""
			case m[3] == "":
				c.index = 1
			default:
				valid = index > 0 && index < 1<<mostLooks
			}
		}
		if !valid {
			return nil, fmt.Errorf("explore: %.20q is not a step of a schedule", step)
		}
		times := max(1, number(m[4]))
		if len(path)+times > MaxScheduleSteps {
			return nil, fmt.Errorf("explore: the schedule has more than %d steps", MaxScheduleSteps)
		}
		path = append(path, slices.Repeat([]choice{c}, times)...)
	}
	return path, nil
}
