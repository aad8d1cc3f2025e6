package sched

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Width is the most columns that a line of a trace has.
const Width = 100

const (
	gap       = 3
	leastRoom = 24 // for the text of the last goroutine
	widest    = 44 // of a name or a place
)

// table prints the rows with a column for each goroutine. A row has text in only one
// column, so where they do not fit side by side they overlap. Where even the names do
// not fit, each row names its goroutine.
func table(rows []Row) string {
	names, widths, places := map[int]string{}, map[int]int{}, 0
	for i := range rows {
		r := &rows[i]
		r.Goroutine, r.Text, r.place = clip(Printable(r.Goroutine), widest/2), Printable(r.Text), clip(Printable(r.place), widest)
		names[r.thread], places = r.Goroutine, max(places, length(r.place))
		widths[r.thread] = max(widths[r.thread], length(r.Text), length(r.Goroutine), length(forever)*int(bit(rows[len(rows)-1].Forever)))
	}
	threads := slices.Sorted(maps.Keys(names))
	margin, limit := len(strconv.Itoa(len(rows)))+gap, Width-places-gap
	offsets, end := columns(threads, names, widths, margin, limit)

	var lines []string
	across := func(cell func(thread int) string) {
		line := ""
		for _, id := range threads {
			if text := cell(id); length(line) < offsets[id] && offsets[id]+length(text) <= Width {
				line = pad(line, offsets[id]) + text
			}
		}
		lines = append(lines, line)
	}
	indent := margin
	if offsets != nil {
		across(func(id int) string { return names[id] })
	} else {
		for _, name := range names {
			indent = max(indent, margin+length(name)+gap)
		}
		end = min(limit, indent+slices.Max(slices.Collect(maps.Values(widths))))
	}
	for i, r := range rows {
		start, at := strconv.Itoa(i+1), offsets[r.thread]
		if offsets == nil {
			start, at = pad(start, margin)+r.Goroutine, indent
		}
		if loops := r.Forever && (i == 0 || !rows[i-1].Forever); loops && offsets == nil {
			lines = append(lines, pad("", margin)+forever)
		} else if loops {
			across(func(int) string { return forever })
		}
		place := r.place
		for _, text := range Wrap(r.Text, end-at) {
			lines = append(lines, strings.TrimRight(pad(pad(start, at)+text, end+gap)+place, " "))
			start, place = "", ""
		}
	}
	return strings.Join(lines, "\n")
}

const forever = "-- for ever:"

// columns returns where each thread's column starts, and where the text ends. It
// narrows the widest columns until they fit, and returns nil if they never do.
func columns(threads []int, names map[int]string, widths map[int]int, margin, limit int) (offsets map[int]int, end int) {
	for most := Width; most >= 0; most-- {
		offsets, end = map[int]int{}, 0
		at, fits := margin, true
		for _, id := range threads {
			offsets[id], end = at, max(end, at+widths[id])
			fits = fits && at+min(widths[id], max(most, leastRoom)) <= limit
			at += max(min(widths[id], most), length(names[id])) + gap
		}
		if fits {
			return offsets, min(end, limit)
		}
	}
	return nil, 0
}

// Wrap breaks text into lines of at most width columns, at a space if there is one.
func Wrap(text string, width int) (lines []string) {
	for _, line := range strings.Split(text, "\n") {
		rest := []rune(line)
		for width > 0 && len(rest) > width {
			end, next := width, width
			for i := width; i > 0; i-- {
				if rest[i] == ' ' {
					end, next = i, i+1
					break
				}
			}
			lines, rest = append(lines, string(rest[:end])), rest[next:]
		}
		lines = append(lines, string(rest))
	}
	return lines
}

func length(text string) int { return utf8.RuneCountInString(text) }

func pad(text string, width int) string {
	return text + strings.Repeat(" ", max(0, width-length(text)))
}

// clip keeps the end of a text that is too long, where a number tells it from its like.
func clip(text string, width int) string {
	if runes := []rune(text); len(runes) > width {
		return "…" + string(runes[len(runes)-width+1:])
	}
	return text
}

// Printable keeps names and values from breaking the table or steering a terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, text)
}
