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

	"github.com/agnivade/levenshtein"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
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

var (
	spaceInRate = regexp.MustCompile(`\s+([%km/])`)
	oneRate     = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)(%|[km]?(?:/s)?)$`)
)

// rates takes a list such as 500, 2.5k/s, 30%.
func rates(text string) (list []study.Rate, err error) {
	for _, item := range items(spaceInRate.ReplaceAllString(strings.ToLower(text), "$1")) {
		parts := oneRate.FindStringSubmatch(item)
		if parts == nil {
			return nil, errors.New("want requests a second, such as 5000 or 5k, or a share of the baseline's capacity, such as 30%")
		}
		x, _ := strconv.ParseFloat(parts[1], 64) // too large a number is infinite
		rate := study.Rate{PerSecond: x * map[string]float64{"": 1, "k": 1e3, "m": 1e6}[strings.TrimSuffix(parts[2], "/s")]}
		switch {
		case len(item) > 1 && item[0] == '0' && item[1] != '.' && strings.Contains(text, ","):
			return nil, errors.New("a comma separates rates, so write a thousand as 1000")
		case parts[2] == "%":
			if rate = (study.Rate{Share: x / 100}); x < 0.01 || rate.Share > maxLoad {
				return nil, fmt.Errorf("want a share from 0.01%% to %d%%", 100*maxLoad)
			}
		case parts[2] == "" && x <= 100 && strings.Contains(text, "%"):
			return nil, fmt.Errorf("%.10s could be a share too; write %.10[1]s%% or %.10[1]s/s", item)
		case rate.PerSecond < 1 || rate.PerSecond > maxRate:
			return nil, fmt.Errorf("want 1 to %dM requests a second; a share takes a %% sign", maxRate/1_000_000)
		}
		if !slices.Contains(list, rate) {
			list = append(list, rate)
		}
		if len(list) > maxRates {
			break
		}
	}
	if len(list) == 0 || len(list) > maxRates {
		return nil, fmt.Errorf("want 1 to %d rates, such as 10%%, 30%%, 70%%", maxRates)
	}
	return list, nil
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

// An unknownName is text that means none of names.
type unknownName struct {
	text  string
	names []string
}

func (e *unknownName) Error() string {
	return fmt.Sprintf("did you mean %s? %.40q is none of %s", e.nearest(), e.text, oneLine(strings.Join(e.names, ", ")))
}

// nearest returns the name that takes the fewest edits: in full, or by what follows its dot, or else by its package.
func (e *unknownName) nearest() string {
	text := strings.ToLower(fmt.Sprintf("%.40s", e.text))
	edits := func(name string) int {
		name = strings.ToLower(name)
		pkg, _, _ := strings.Cut(name, ".")
		short := strings.TrimPrefix(name, pkg+".")
		to := func(s string) int { return 2 * levenshtein.ComputeDistance(text, s) }
		return min(to(name), to(short), to(pkg)+1)
	}
	return oneLine(slices.MinFunc(e.names, func(a, b string) int { return edits(a) - edits(b) }))
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func choose(text string, names []string) (string, error) {
	if found := meant(strings.TrimSpace(text), names); found != nil {
		return found[0], nil
	}
	return "", &unknownName{text, names}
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
				return nil, &unknownName{item, names}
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
	unit    = regexp.MustCompile(`^(?i)(ns|us|µs|μs|ms|s|%,?|k|/s)$`)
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
