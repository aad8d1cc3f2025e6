//go:build explore

package explore_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/mailbox"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// Users have stored schedules like these, so a change inside a primitive must keep its steps,
// its looks at the clock, and who gets in. Never record them again to make this test pass.
func TestStoredSchedulesOfParkingPrimitives(t *testing.T) {
	file := "testdata/schedules-v2-parking.txt"
	if race.Enabled { // some primitives then take other steps
		file = "testdata/schedules-v2-parking-race.txt"
	}
	text, err := os.ReadFile(file)
	require.NoError(t, err)
	stored := map[string][]string{}
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		name, rest, _ := strings.Cut(line, " ")
		require.Contains(t, parkingPrograms, name)
		stored[name] = append(stored[name], rest)
	}
	for name, p := range parkingPrograms {
		t.Run(name, func(t *testing.T) {
			require.NotEmpty(t, stored[name])
			for _, line := range stored[name] {
				schedule, message, _ := strings.Cut(line, " ")
				replaysTo(t, p, schedule, message)
			}
		})
	}
}

// In these, a Release of a Weighted is two steps.
func TestStoredSchedulesOfNestedPrimitives(t *testing.T) {
	nested := func(p *explore.Program) {
		var mu mutex.Mutex
		var rw rwlock.RWMutex
		limit, n := semaphore.NewWeighted(2), explore.NewVar(p, "n", 0)
		for i := range 3 {
			p.Go(fmt.Sprint("P", i), func() {
				_ = limit.Acquire(context.Background(), 1)
				mu.Lock()
				rw.Lock()
				rw.Unlock()
				mu.Unlock()
				rw.RLock()
				seen := n.Load()
				p.Assert(n.Swap(seen+1) == seen || seen < 1, "lost update")
				rw.RUnlock()
				limit.Release(1)
			})
		}
	}
	replaysTo(t, nested, "v2-sc-g0.g1x11.g2x5.g3x7.g2x6.g3", "P2: lost update")
	replaysTo(t, nested, "v2-sc-g0.g1x11.g2x2.g3x2.g2x2.t2.g3x6.g2x6.g3", "P2: lost update")
}

func replaysTo(t *testing.T, p program, schedule, message string) {
	t.Helper()
	r, err := explore.Run(p, explore.Replay(schedule))
	switch {
	case err != nil:
		t.Errorf("%s\n%v", schedule, err)
	case r.Failure == nil:
		t.Errorf("%s\nno longer fails with %q", schedule, message)
	case r.Failure.Kind != explore.Assertion || assertionText(r.Failure) != message:
		t.Errorf("%s\nwant assertion failed: %s\n got %v: %s", schedule, message, r.Failure.Kind, r.Failure.Message)
	default:
		assert.Equal(t, schedule, r.Failure.Schedule)
	}
}

// assertionText leaves out the place of the assertion.
func assertionText(f *explore.Failure) string {
	text, _, _ := strings.Cut(f.Message, " at stored_")
	return text
}

// A story is a program that always fails, with what its goroutines did as the message.
type story struct {
	*explore.Program
	log       *explore.Var[string]
	live, ctx context.Context // ctx is cancelled at some point
}

func logged(body func(*story)) program {
	return func(p *explore.Program) {
		ctx, cancel := p.Context("ctx")
		s := &story{p, explore.NewVar(p, "log", ""), context.Background(), ctx}
		body(s)
		p.Go("cancel", cancel)
		p.Finally(func() { p.Assert(false, "order:%s", s.log.Load()) })
	}
}

func (s *story) note(what ...any) {
	text := " " + fmt.Sprint(what...)
	s.log.Update(func(log string) string { return log + text })
}

// got notes how a call has ended, and reports whether it has succeeded.
func (s *story) got(who string, err error) bool {
	for _, cause := range []struct {
		err  error
		name string
	}{
		{nil, ""}, {barrier.ErrBroken, ":broken"}, {context.Canceled, ":cancelled"},
		{semaphore.ErrOverloaded, ":overloaded"}, {semaphore.ErrClosed, ":closed"},
		{mailbox.ErrClosed, ":closed"}, {rwlock.ErrUpgradeConflict, ":conflict"},
	} {
		if errors.Is(err, cause.err) {
			s.note(who, cause.name)
			return err == nil
		}
	}
	panic(err)
}

// each starts a goroutine for each letter of names.
func (s *story) each(names string, body func(name string)) {
	for _, name := range names {
		s.Go(string(name), func() { body(string(name)) })
	}
}

// twice starts goroutines that each go through a section two times.
func (s *story) twice(names string, enter, leave func()) {
	s.each(names, func(name string) {
		for range 2 {
			enter()
			s.note(name)
			leave()
		}
	})
}

// impatient starts goroutines that go through a section unless they are cancelled.
func (s *story) impatient(names string, enter func(context.Context) error, leave func()) {
	s.each(names, func(name string) {
		if s.got(name, enter(s.ctx)) {
			leave()
		}
	})
}
