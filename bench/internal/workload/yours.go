package workload

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"
)

// Sections are a user's own, in place of Spec.Inside. Either may be nil.
type Sections struct {
	Write func() // for a holder who is alone
	Read  func() // for one who may not be
}

// section returns the user's section for a holder, or nil.
func (w *Worker) section(weight int64) func() {
	if weight == writer && len(w.data.cells) == 1 || w.data.sharers == 1 {
		return w.spec.Sections.Write
	}
	return w.spec.Sections.Read
}

// FamiliesWith returns every contestant, with a user's own locks among them.
func FamiliesWith(locks map[string]func() sync.Locker) ([]Family, error) {
	families := Families()
	for _, name := range slices.Sorted(maps.Keys(locks)) {
		shared, err := examine(name, locks[name], families)
		if err != nil {
			return nil, fmt.Errorf("the lock %q %w", name, err)
		}
		for i, f := range families {
			if f.Name == "lock" || f.Name == "rwlock" {
				l := Lock{Name: name, Locker: func(*Setup) sync.Locker { return locks[name]() }, exclusive: f.Name == "lock", patience: userPatience}
				l.forReads = f.Name == "rwlock" && !shared
				families[i].Members = append(families[i].Members, Member{Lock: l, Role: Yours})
			}
		}
	}
	// A user's lock can only be called through an interface, which costs a few
	// nanoseconds. Its rivals pay the same, where they can be called so.
	for _, f := range families {
		if slices.ContainsFunc(f.Members, func(m Member) bool { return m.Role == Yours }) {
			for i, m := range f.Members {
				if m.Locker != nil {
					f.Members[i].New = m.throughInterface
				}
			}
		}
	}
	return families, nil
}

// examine says what is wrong with a user's lock, or whether it has a shared mode.
func examine(name string, create func() sync.Locker, families []Family) (shared bool, err error) {
	if strings.TrimSpace(name) == "" || strings.Contains(name, ",") {
		return false, errors.New("needs a name that is not blank and has no comma")
	}
	for _, f := range families {
		if slices.ContainsFunc(f.Members, func(m Member) bool { return strings.EqualFold(m.Name, name) }) {
			return false, errors.New("has the name of another")
		}
	}
	if create == nil {
		return false, errors.New("has no function to make it")
	}
	l := create()
	if v := reflect.ValueOf(l); l == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return false, errors.New("is made as nil")
	}
	_, shared = l.(rwLocker)
	return shared, nil
}

func (l Lock) throughInterface(s *Setup) Loop {
	locker, rw := l.lockers(s)
	return func(w *Worker) {
		for w.Next() {
			if w.enter(locker, rw, l.forReads && w.Reading()) {
				rw.RUnlock()
			} else {
				locker.Unlock()
			}
		}
	}
}
