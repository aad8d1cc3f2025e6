package sched

import (
	"fmt"
	"regexp"
	"slices"
)

const (
	longestBlock = 64 // the most rows that can be found to repeat
	// A fold must save this many rows. One that hides numbers must be worth more.
	leastSaved, leastSavedWithNumbers = 2, 12
)

var numbers = regexp.MustCompile(`\d+`)

// foldRepeats puts one row in the place of rows that only repeat those above them.
func foldRepeats(rows []Row) []Row {
	rows = foldBy(rows, leastSaved, "", func(text string) string { return text })
	return foldBy(rows, leastSavedWithNumbers, ", with other numbers", func(text string) string { return numbers.ReplaceAllString(text, "#") })
}

func foldBy(rows []Row, least int, proviso string, gist func(string) string) (folded []Row) {
	keys := make([]uint64, len(rows))
	for i, r := range rows {
		keys[i] = mix(mix(hashText(gist(r.Text)), hashText(r.place)), uint64(r.thread)*2+bit(r.Forever))
	}
	for i := 0; i < len(rows); {
		size, again := 1, 0
		for n := 1; n <= longestBlock; n++ {
			k := 0
			for next := i + n; next+n <= len(rows) && slices.Equal(keys[i:i+n], keys[next:next+n]); next += n {
				k++
			}
			if k*n > again*size && k*n > least {
				size, again = n, k
			}
		}
		folded = append(folded, rows[i:i+size]...)
		if again > 0 {
			note := rows[i+size-1]
			note.Text, note.place = fmt.Sprintf("(%s again, %s%s)", count(size, "that row", "the last %d rows"), count(again, "once", "%d times"), proviso), ""
			folded = append(folded, note)
		}
		i += size * (again + 1)
	}
	return folded
}

func count(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return fmt.Sprintf(many, n)
}
