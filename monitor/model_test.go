package monitor_test

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/monitor"
)

// A blocked is a call that ends inside the monitor. Since any goroutine may act
// for the one inside, each call can have a goroutine of its own.
type blocked struct {
	*Call
	key    int   // a rank, or the value awaited
	result error // what it will return
	leaves bool  // it is an Enter, which a cancellation ends at once
}

type model struct {
	monitor                       *monitor.Monitor
	cond                          *monitor.Cond
	discipline                    monitor.Discipline
	occupied, signalled           bool
	value                         int
	heir, urgent, awaiting, entry []blocked
	waiting                       []blocked
}

func (m *model) admit(t *rapid.T, queue *[]blocked, i int) {
	Returned(t, (*queue)[i].result, (*queue)[i].Call)
	*queue, m.occupied = slices.Delete(*queue, i, i+1), true
}

func (m *model) giveUp(t *rapid.T) {
	m.occupied, m.signalled = false, false
	ready := slices.IndexFunc(m.awaiting, func(b blocked) bool { return b.key == m.value })
	switch {
	case len(m.heir) > 0:
		m.admit(t, &m.heir, 0)
	case len(m.urgent) > 0:
		m.admit(t, &m.urgent, 0)
	case ready >= 0:
		m.admit(t, &m.awaiting, ready)
	case len(m.entry) > 0:
		m.admit(t, &m.entry, 0)
	}
}

func (m *model) queueToEnter(t *rapid.T, b blocked) {
	if m.entry = append(m.entry, b); !m.occupied {
		m.admit(t, &m.entry, 0)
	}
}

func (m *model) exit(t *rapid.T) {
	Need(t, m.occupied)
	m.value = Pick(t, 3)
	m.monitor.Exit()
	m.giveUp(t)
}

func (m *model) wait(t *rapid.T) {
	Need(t, m.occupied && !m.signalled)
	rank := Pick(t, 3) - 1
	m.waiting = append(m.waiting, blocked{Call: Start(func(ctx context.Context) error { return m.cond.WaitPriority(ctx, rank) }), key: rank})
	slices.SortStableFunc(m.waiting, func(a, b blocked) int { return a.key - b.key })
	m.giveUp(t)
}

func (m *model) await(t *rapid.T) {
	Need(t, m.occupied && !m.signalled)
	want := Pick(t, 3)
	c := Start(func(ctx context.Context) error { return m.monitor.Await(ctx, func() bool { return m.value == want }) })
	if want == m.value {
		Returned(t, nil, c)
		return
	}
	m.awaiting = append(m.awaiting, blocked{Call: c, key: want})
	m.giveUp(t)
}

func (m *model) signal(t *rapid.T) {
	Need(t, m.occupied && !m.signalled)
	signaller := blocked{Call: Start(Plain(m.cond.Signal))}
	m.signalled = m.discipline == monitor.SignalAndExit
	switch {
	case len(m.waiting) == 0:
	case m.discipline == monitor.Mesa:
		m.entry, m.waiting = append(m.entry, m.waiting[0]), m.waiting[1:]
	case m.discipline == monitor.SignalAndExit:
		m.heir, m.waiting = append(m.heir, m.waiting[0]), m.waiting[1:]
	case m.discipline == monitor.Hoare:
		m.urgent = append(m.urgent, signaller)
		m.admit(t, &m.waiting, 0)
		return
	default:
		m.entry = append(m.entry, signaller)
		m.admit(t, &m.waiting, 0)
		return
	}
	Returned(t, nil, signaller.Call)
}

func (m *model) cancelIn(queue *[]blocked) func(*rapid.T) {
	return func(t *rapid.T) {
		i := Pick(t, len(*queue))
		b := (*queue)[i]
		b.Cancel()
		b.Done()
		if queue == &m.entry && !b.leaves {
			return // it is past cancelling
		}
		*queue, b.result = slices.Delete(*queue, i, i+1), context.Canceled
		if b.leaves {
			Returned(t, b.result, b.Call)
		} else {
			m.queueToEnter(t, b)
		}
	}
}

func (m *model) check(t *rapid.T) {
	for _, b := range slices.Concat(m.heir, m.urgent, m.awaiting, m.entry, m.waiting) {
		Blocked(t, b.Call)
	}
	require.Equal(t, []int{len(m.entry), len(m.waiting)}, []int{m.monitor.Waiting(), m.cond.Waiting()})
}

func TestModel(t *testing.T) {
	each(t, func(t *testing.T, d monitor.Discipline) {
		Machine(t, func(t *rapid.T) {
			m := &model{monitor: monitor.New(d), discipline: d}
			m.cond = m.monitor.NewCond()
			enter := func(t *rapid.T) { m.queueToEnter(t, blocked{Call: Start(m.monitor.EnterContext), leaves: true}) }
			t.Repeat(map[string]func(*rapid.T){
				"enter": enter, "enter again": enter, "exit": m.exit,
				"wait": m.wait, "await": m.await, "signal": m.signal, "": m.check,
				"cancel entry": m.cancelIn(&m.entry), "cancel wait": m.cancelIn(&m.waiting), "cancel await": m.cancelIn(&m.awaiting),
			})
			for _, queue := range []*[]blocked{&m.waiting, &m.awaiting} {
				for len(*queue) > 0 {
					m.cancelIn(queue)(t)
				}
			}
			for m.occupied {
				m.exit(t)
			}
			requireEmpty(t, m.monitor)
		})
	})
}
