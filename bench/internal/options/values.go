package options

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/cerrojo-go/cerrojo/bench/internal/survey"
)

// Each parser takes a value as people type it, and refuses what could mean two things.

func items(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
}

var spaceBeforeUnit = regexp.MustCompile(`\s+([^\d\s.]+)$`)

// squeeze folds case, and drops the space between a number and its unit.
func squeeze(text string) string {
	return strings.ToLower(spaceBeforeUnit.ReplaceAllString(strings.TrimSpace(text), "$1"))
}

var thousands = regexp.MustCompile(`^(\d+)(?:\.(\d{1,3}))?k$`)

// count takes a whole number, also as 1k or 1.5k.
func count(text string, least, most int) (int, error) {
	digits := squeeze(text)
	if parts := thousands.FindStringSubmatch(digits); parts != nil {
		digits = parts[1] + (parts[2] + "000")[:3]
	}
	n, err := strconv.Atoi(digits)
	if err != nil || n < least || n > most {
		return 0, fmt.Errorf("want a whole number from %d to %d", least, most)
	}
	return n, nil
}

func counts(text string, most, longest int) (list []int, err error) {
	for _, item := range items(text) {
		if len(item) > 1 && item[0] == '0' && item[1] != '.' && strings.Contains(text, ",") {
			return nil, errors.New("a comma separates counts, so write a thousand as 1000")
		}
		n, err := count(item, 1, most)
		if err != nil {
			return nil, err
		}
		list = append(list, n)
	}
	slices.Sort(list)
	if list = slices.Compact(list); len(list) == 0 || len(list) > longest {
		return nil, fmt.Errorf("want 1 to %d counts, such as 1, 8, 256", longest)
	}
	return list, nil
}

func duration(text string, least, most time.Duration) (time.Duration, error) {
	d, err := time.ParseDuration(squeeze(text))
	switch {
	case err != nil:
		return 0, errors.New("want a time with a unit, such as 200ns or 1us; a fraction takes a decimal point, as in 1.5ms")
	case d < least || d > most:
		return 0, fmt.Errorf("want %v to %v", least, most)
	}
	return d, nil
}

var decimal = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)$`)

func share(text string) (float64, error) {
	digits, percent := strings.CutSuffix(squeeze(text), "%")
	x, err := strconv.ParseFloat(digits, 64)
	if percent {
		x /= 100
	}
	switch {
	case digits == "1" && !percent:
		return 0, errors.New("this could be 1% or 100%; write one of those")
	case err != nil || !decimal.MatchString(digits) || x > 1:
		return 0, errors.New("want a share such as 90% or 0.9, at most 100%")
	}
	return x, nil
}

// meant returns the names that text means: in any case, and in full or by what follows
// their dot. So "mutex" means both sync.Mutex and mutex.Mutex.
func meant(text string, names []string) (found []string) {
	for _, name := range names {
		_, short, _ := strings.Cut(name, ".")
		if strings.EqualFold(name, text) {
			return []string{name}
		} else if short != "" && strings.EqualFold(short, text) || strings.EqualFold(name+"s", text) {
			found = append(found, name)
		}
	}
	return found
}

func noneOf(text string, names []string) error {
	return fmt.Errorf("%.40q is none of %s", text, strings.Join(names, ", "))
}

func choose(text string, names []string) (string, error) {
	if found := meant(strings.TrimSpace(text), names); found != nil {
		return found[0], nil
	}
	return "", noneOf(text, names)
}

// chooseAll returns what each item of a list means.
func chooseAll(text string, names []string) (chosen [][]string, err error) {
	for part := range strings.SplitSeq(text, ",") {
		// The name of a user's lock may have spaces in it.
		if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), strings.TrimSpace(part)) }); i >= 0 {
			chosen = append(chosen, names[i:i+1])
			continue
		}
		for _, item := range items(part) {
			found := meant(item, names)
			if found == nil {
				return nil, noneOf(item, names)
			}
			chosen = append(chosen, found)
		}
	}
	if chosen == nil {
		return nil, fmt.Errorf("want some of %s", strings.Join(names, ", "))
	}
	return chosen, nil
}

// familyAliases are the names of packages and types, for the families that hold them.
var familyAliases = map[string]string{
	"mutex": "lock", "mutexes": "lock", "spinlock": "lock", "rwmutex": "rwlock", "monitor": "cond", "mailbox": "queue", "channel": "queue",
}

func families(text string, names []string) (chosen []string, err error) {
	var list []string
	for _, item := range items(text) {
		list = append(list, cmp.Or(familyAliases[strings.ToLower(item)], item))
	}
	all, err := chooseAll(strings.Join(list, ","), names)
	return slices.Concat(all...), err
}

func conditions(text string) ([]string, error) {
	all, err := chooseAll(text, append([]string{"harsh"}, survey.Conditions...))
	chosen := slices.Concat(all...)
	if slices.Contains(chosen, "harsh") {
		chosen = append(chosen, survey.Conditions[1:]...)
	}
	return chosen, err
}

var (
	unit    = regexp.MustCompile(`^(?i)(ns|us|µs|μs|ms|s|%)$`)
	numeral = regexp.MustCompile(`\d$`)
)

// rejoin puts back together what the shell has split: "1, 8" and "1.5 ms".
func rejoin(args []string) (joined []string) {
	for _, arg := range args {
		last := len(joined) - 1
		inValue := last >= 0 && (!strings.HasPrefix(joined[last], "-") || strings.Contains(joined[last], "="))
		if inValue && !strings.HasPrefix(arg, "-") &&
			(strings.HasSuffix(joined[last], ",") || strings.HasPrefix(arg, ",") || unit.MatchString(arg) && numeral.MatchString(joined[last])) {
			joined[last] += " " + arg
		} else {
			joined = append(joined, arg)
		}
	}
	return joined
}
