package options

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/survey"
	"github.com/cerrojo-go/cerrojo/bench/internal/targets"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// These turn flags that are each valid into a plan.

func (p *parser) useSections(own workload.Sections) {
	w := &p.Workload
	if w.Sections = own; own.Write != nil {
		w.OwnSections = append(w.OwnSections, "Write")
	}
	if own.Read != nil {
		w.OwnSections = append(w.OwnSections, "Read")
	}
}

// fitDefaults changes those that depend on other flags.
func (p *parser) fitDefaults() {
	if len(p.Families) == len(p.all) && !p.Targets && !slices.Contains(p.given, "duration") {
		p.Workload.Duration = 15 * time.Millisecond // so that it takes under 90 s
	}
}

func (p *parser) planSurvey() error {
	if !p.surveying {
		return nil
	}
	w, s := &p.Workload, &p.survey
	w.Budget = 0
	if !slices.Contains(p.given, "duration") {
		w.Duration = 20 * time.Millisecond
	}
	if !slices.Contains(p.given, "repeats") {
		w.Repeats = 3
	}
	if s.Conditions == nil {
		s.Conditions = survey.Conditions
	}
	if slices.Contains(p.given, "holder") {
		s.Holder = w.Holder
	}
	if slices.Contains(p.given, "background") {
		s.Background = &w.Background
	}
	if (s.Holder != "" || s.Background != nil) && !slices.Equal(s.Conditions, []string{survey.Ordinary}) {
		return errors.New("-survey takes -holder and -background only with -only ordinary")
	}
	s.Procs, s.Duration, s.Repeats = w.Procs, w.Duration, w.Repeats
	s.Yours, s.Sections = survey.Yours(p.all), w.Sections
	s.Wanted = func(family, lock string) bool {
		return slices.ContainsFunc(p.Families, func(f workload.Family) bool { return f.Name == family }) && (p.Locks == nil || slices.Contains(p.Locks, lock))
	}
	if p.Survey = s; s.Size() == 0 {
		return errors.New("-survey has no target for this choice of -family, -locks and -only")
	}
	return nil
}

func (p *parser) checkCombination() (err error) {
	surveyOnly := []string{"seed", "draws", "only"}
	withSurvey := slices.Concat(surveyOnly, []string{"survey", "v", "json", "html", "svg", "family", "locks", "procs", "duration", "repeats", "holder", "background"})
	p.flags.Visit(func(f *flag.Flag) {
		switch name := f.Name; {
		case err != nil, f.Value.String() == "false":
		case p.Targets && !slices.Contains([]string{"targets", "locks", "duration", "repeats"}, name):
			err = fmt.Errorf("-%s cannot be combined with -targets, whose workloads are fixed", name)
		case p.From != "" && name != "from" && name != "v" && !slices.Contains(Formats, name):
			err = fmt.Errorf("-%s cannot be combined with -from, which measures nothing", name)
		case p.surveying && !slices.Contains(withSurvey, name):
			err = fmt.Errorf("-%s cannot be combined with -survey, which draws its workloads", name)
		case !p.surveying && slices.Contains(surveyOnly, name):
			err = fmt.Errorf("-%s needs -survey", name)
		}
	})
	if err != nil {
		return err
	}
	w := &p.Workload
	if p.Targets && !slices.Contains(p.given, "repeats") {
		w.Repeats = 11
	}
	if w.Rates != nil && !slices.Contains(p.given, "goroutines") {
		w.Goroutines = []int{32}
	}
	if w.Threads && slices.Max(w.Goroutines) > maxThreads {
		return fmt.Errorf("-threads takes at most %d -goroutines", maxThreads)
	}
	if most := slices.Max(w.Goroutines); time.Duration(most)*(w.Inside+w.Outside) > maxDrain {
		return fmt.Errorf("-goroutines %d times -inside and -outside is over %v for one turn each", most, maxDrain)
	}
	return nil
}

// selectFamilies keeps those that were asked for. Unless a flag says otherwise, a user
// with locks or sections of their own is asking about the families that those bear on.
func (p *parser) selectFamilies() {
	hasYours := func(f workload.Family) bool {
		return slices.ContainsFunc(f.Members, func(m workload.Member) bool { return m.Role == workload.Yours && !m.Guest() }) ||
			p.Workload.OwnSections != nil && (f.Name == "lock" || f.Name == "rwlock")
	}
	narrow := p.families == nil && p.locks == "" && slices.ContainsFunc(p.all, hasYours)
	p.Families = slices.DeleteFunc(slices.Clone(p.all), func(f workload.Family) bool {
		return p.families != nil && !slices.Contains(p.families, f.Name) || narrow && !hasYours(f)
	})
}

// selectServers keeps the families that can run with -rate. It is an error to have named another.
func (p *parser) selectServers() error {
	if p.Workload.Rates == nil {
		return nil
	}
	servers := slices.DeleteFunc(slices.Clone(p.Families), func(f workload.Family) bool { return !f.Serves() })
	for _, f := range p.Families {
		if !f.Serves() && (len(servers) == 0 || p.families != nil) {
			return fmt.Errorf("-rate cannot run the %s family, whose goroutines work in step and serve no requests", f.Name)
		}
	}
	p.Families = servers
	return nil
}

func lockNames(families []workload.Family) (names []string) {
	for _, f := range families {
		for _, m := range f.Members {
			if !slices.Contains(names, m.Name) {
				names = append(names, m.Name)
			}
		}
	}
	return names
}

// nameLocks works out which locks -locks means.
func (p *parser) nameLocks() error {
	names := lockNames(p.Families)
	chosen, err := chooseAll(p.locks, names)
	if unknown, ok := errors.AsType[*unknownName](err); ok {
		// A slip in the name of another family's lock is no call for one of these.
		nearest := (&unknownName{unknown.text, slices.Concat(names, lockNames(p.all))}).nearest()
		for _, f := range p.all {
			if found := meant(unknown.text, lockNames([]workload.Family{f})); found != nil {
				return fmt.Errorf("-locks: %s is in the %s family, which -family leaves out", found[0], f.Name)
			}
		}
		for _, f := range p.all {
			if !slices.Contains(names, nearest) && slices.Contains(lockNames([]workload.Family{f}), nearest) {
				return fmt.Errorf("-locks: did you mean %s? It is in the %s family, which -family leaves out", nearest, f.Name)
			}
		}
	}
	if err != nil {
		return fmt.Errorf("-locks: %w", err)
	}
	for _, locks := range chosen {
		if p.Targets && !slices.ContainsFunc(locks, func(lock string) bool { return len(targets.RowsFor(lock)) > 0 }) {
			return fmt.Errorf("-locks: %s has no target", locks[0])
		}
	}
	all := slices.Concat(chosen...)
	p.Locks = slices.DeleteFunc(names, func(name string) bool { return !slices.Contains(all, name) })
	return nil
}

// selectLocks keeps the families and members that were asked for, with their baselines.
func (p *parser) selectLocks() error {
	p.selectFamilies()
	wanted := func(m workload.Member) bool { return p.classic || m.Role != workload.Study }
	subject := "-family: it"
	if p.locks != "" {
		if err := p.nameLocks(); err != nil {
			return err
		}
		wanted = func(m workload.Member) bool {
			return slices.Contains(p.Locks, m.Name) || p.classic && m.Role == workload.Study
		}
		subject = "-locks: " + strings.Join(p.Locks, ", ")
	}
	p.Families = slices.DeleteFunc(p.Families, func(f workload.Family) bool {
		return !slices.ContainsFunc(f.Members, func(m workload.Member) bool { return wanted(m) && (!m.Guest() || p.families != nil) })
	})
	if err := p.selectServers(); err != nil {
		return err
	}
	if !p.Targets && !p.surveying && !p.CanRun(wanted) {
		if p.Workload.Relay {
			return fmt.Errorf("%s cannot run with -relay and these -goroutines and -permits", subject)
		}
		return fmt.Errorf("%s cannot run with so many or so few -goroutines or -permits", subject)
	}
	for i, f := range p.Families {
		baseline := f.Members[0].Name
		p.Families[i].Members = slices.DeleteFunc(slices.Clone(f.Members), func(m workload.Member) bool { return m.Name != baseline && !wanted(m) })
	}
	return nil
}
