package monitor_test

import (
	"context"
	"errors"
	"runtime"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/monitor"
)

var (
	names   = []string{"Mesa", "Hoare", "SignalAndWait", "SignalAndExit"}
	errTest = errors.New("failure")
)

func each(t *testing.T, test func(*testing.T, monitor.Discipline)) {
	for d, name := range names {
		t.Run(name, func(t *testing.T) { test(t, monitor.Discipline(d)) })
	}
}

func eachInBubble(t *testing.T, test func(*testing.T, monitor.Discipline, *monitor.Monitor, *monitor.Cond)) {
	each(t, func(t *testing.T, d monitor.Discipline) {
		synctest.Test(t, func(t *testing.T) {
			m := monitor.New(d)
			test(t, d, m, m.NewCond())
			requireEmpty(t, m)
		})
	})
}

func requireEmpty(t T, m *monitor.Monitor) {
	t.Helper()
	require.Zero(t, m.Waiting())
	require.True(t, m.TryEnter())
	m.Exit()
}

// inside makes f run in the monitor.
func inside(m *monitor.Monitor, f func(context.Context) error) func(context.Context) error {
	return func(ctx context.Context) (err error) {
		m.Do(func() { err = f(ctx) })
		return err
	}
}

func TestEntry(t *testing.T) {
	each(t, func(t *testing.T, d monitor.Discipline) {
		s := Subject{Order: FIFO, Surplus: "monitor: Exit while nobody is inside", New: func(int) Lock {
			m := Behind[monitor.Monitor]()
			if d != monitor.Mesa {
				m = monitor.New(d)
			}
			return Lock{
				Lock:        func(int) { m.Enter() },
				Unlock:      func(int) { m.Exit() },
				TryLock:     func(int) bool { return m.TryEnter() },
				LockContext: m.EnterContext,
				Waiting:     m.Waiting,
			}
		}}
		if d == monitor.Mesa {
			s.Order = Queued
		}
		Run(t, s)
	})
}

func TestMisuse(t *testing.T) {
	require.PanicsWithValue(t, "monitor: unknown discipline 4", func() { monitor.New(4) })
	require.PanicsWithValue(t, "monitor: unknown discipline -1", func() { monitor.New(-1) })
	require.PanicsWithValue(t, "monitor: a Cond must come from NewCond", new(monitor.Cond).Wait)
	eachInBubble(t, func(t *testing.T, d monitor.Discipline, m *monitor.Monitor, c *monitor.Cond) {
		waits := []func(){
			c.Wait,
			func() { _ = c.WaitPriority(Dead(), 1) },
			func() { _ = m.Await(Dead(), func() bool { return true }) },
		}
		for _, wait := range waits {
			require.PanicsWithValue(t, "monitor: wait while nobody is inside", wait)
		}
		require.PanicsWithValue(t, "monitor: Signal while nobody is inside", c.Signal)
		require.PanicsWithValue(t, "monitor: nil function", func() { m.Do(nil) })
		require.PanicsWithValue(t, "monitor: nil function", func() { _ = m.Await(t.Context(), nil) })
		ready := false
		w := Start(inside(m, func(ctx context.Context) error { return m.Await(ctx, func() bool { return ready }) }))
		require.PanicsWithValue(t, "monitor: Exit while nobody is inside", func() { m.Do(func() { m.Exit(); ready = true }) })
		Blocked(t, w)
		m.Do(func() {})
		Returned(t, nil, w)

		if d == monitor.Mesa {
			require.PanicsWithValue(t, "monitor: Broadcast while nobody is inside", c.Broadcast)
		} else {
			require.PanicsWithValue(t, "monitor: Broadcast needs the Mesa discipline", func() { m.Do(c.Broadcast) })
		}
		if d == monitor.SignalAndExit {
			m.Do(func() {
				c.Signal()
				require.PanicsWithValue(t, "monitor: Signal after a Signal under SignalAndExit", c.Signal)
				for _, wait := range waits {
					require.PanicsWithValue(t, "monitor: wait after a Signal under SignalAndExit", wait)
				}
			})
			m.Do(c.Signal)
		}
	})
}

func TestBodyThatDoesNotReturnStillPassesTheMonitorOn(t *testing.T) {
	eachInBubble(t, func(t *testing.T, _ monitor.Discipline, m *monitor.Monitor, c *monitor.Cond) {
		for _, end := range []func(){func() { panic(errTest) }, runtime.Goexit} {
			w := Start(inside(m, c.WaitContext))
			Each(1, func(int) { Recovered(func() { m.Do(func() { c.Signal(); end() }) }) })
			Returned(t, nil, w)
		}
	})
}

func TestInvariant(t *testing.T) {
	for name, violate := range map[string]func() error{
		"error": func() error { return errTest },
		"panic": func() error { panic(errTest) },
	} {
		t.Run(name, func(t *testing.T) {
			eachInBubble(t, func(t *testing.T, d monitor.Discipline, m *monitor.Monitor, c *monitor.Cond) {
				m.SetInvariant(violate)
				require.PanicsWithValue(t, "body", func() { m.Do(func() { panic("body") }) })
				require.PanicsWithValue(t, errTest, func() { m.Do(c.Signal) }, "at Exit, not at the lost signal")

				require.True(t, m.TryEnter(), "Exit has left")
				require.NoError(t, m.Await(t.Context(), func() bool { return true }))
				require.PanicsWithValue(t, errTest, func() { _ = m.Await(t.Context(), func() bool { return false }) })
				require.PanicsWithValue(t, errTest, c.Wait)
				require.Zero(t, c.Waiting())
				require.False(t, m.TryEnter(), "still inside")
				require.PanicsWithValue(t, errTest, m.Exit)

				m.SetInvariant(nil)
				w := Start(inside(m, c.WaitContext))
				m.Enter()
				m.SetInvariant(violate)
				if d == monitor.Hoare || d == monitor.SignalAndWait {
					require.PanicsWithValue(t, errTest, c.Signal)
					require.Equal(t, 1, c.Waiting())
					m.SetInvariant(func() error { return nil })
				}
				c.Signal()
				m.SetInvariant(nil)
				m.Exit()
				Returned(t, nil, w)
			})
		})
	}
}
