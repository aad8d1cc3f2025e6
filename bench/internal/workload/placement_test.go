package workload

import (
	"reflect"
	"sync"
	"testing"

	"github.com/cerrojo-go/cerrojo/mutex"
)

func TestEachRunPlacesItsLockAnew(t *testing.T) {
	const runs = 48
	for name, create := range map[string]func() sync.Locker{
		"tiny":          func() sync.Locker { return new(sync.Mutex) },
		"padded":        func() sync.Locker { return apart[sync.Mutex]() },
		"with pointers": func() sync.Locker { return apart[mutex.Mutex]() },
	} {
		lines := map[uintptr]bool{}
		l := Lock{Locker: func(*Setup) sync.Locker {
			locker := create()
			lines[reflect.ValueOf(locker).Pointer()/cacheLine] = true
			return locker
		}}
		l.New = l.throughInterface
		for range runs {
			if _, err := Times(t.Context(), l, Spec{Goroutines: 1}, 1); err != nil {
				t.Fatal(err)
			}
		}
		if len(lines) < runs/3 {
			t.Errorf("%s: %d runs put the lock on only %d cache lines", name, runs, len(lines))
		}
	}
}
