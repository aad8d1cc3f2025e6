package mailbox_test

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

type message struct{ priority, kind, serial int }

type blocked struct {
	*Call
	message *message           // brought, or taken away
	match   func(message) bool // a receiver's
}

type model struct {
	box                *mailbox.Box[message]
	capacity, serial   int
	ranked, closed     bool
	buffer             []message
	senders, receivers []blocked
}

func byPriority(a, b message) int { return a.priority - b.priority }

func (m *model) send(t *rapid.T) {
	m.serial++
	v := message{Pick(t, 4), Pick(t, 3), m.serial}
	m.senders = append(m.senders, blocked{Call: Start(send(m.box, v)), message: &v})
}

func (m *model) receive(t *rapid.T) {
	kind, got := Pick(t, 5), new(message)
	match := func(v message) bool { return kind > 2 || v.kind == kind }
	m.receivers = append(m.receivers, blocked{Start(func(ctx context.Context) (err error) {
		if kind > 2 {
			*got, err = m.box.Receive(ctx)
		} else {
			*got, err = m.box.ReceiveIf(ctx, match)
		}
		return err
	}), got, match})
}

// receiveMany is for a box that has a message. On an empty one it waits as Receive does.
func (m *model) receiveMany(t *rapid.T) {
	Need(t, len(m.buffer)+len(m.senders) > 0)
	into := make([]message, 1+Pick(t, 6))
	n, err := m.box.ReceiveMany(context.Background(), into)
	require.NoError(t, err)
	var want []message
	for range into {
		if v, ok := m.take(t, func(message) bool { return true }); ok {
			want = append(want, v)
			m.refill(t)
		}
	}
	require.Equal(t, want, into[:n])
}

// take is the contract: the buffer in order, then the blocked senders in order.
func (m *model) take(t *rapid.T, match func(message) bool) (v message, ok bool) {
	if i := slices.IndexFunc(m.buffer, match); i >= 0 {
		v = m.buffer[i]
		m.buffer = slices.Delete(m.buffer, i, i+1)
		return v, true
	}
	if i := slices.IndexFunc(m.senders, func(s blocked) bool { return match(*s.message) }); i >= 0 {
		v = *m.senders[i].message
		Returned(t, nil, m.senders[i].Call)
		m.senders = slices.Delete(m.senders, i, i+1)
		return v, true
	}
	return v, false
}

func (m *model) refill(t *rapid.T) {
	for ; len(m.senders) > 0 && len(m.buffer) < m.capacity; m.senders = m.senders[1:] {
		Returned(t, nil, m.senders[0].Call)
		if m.buffer = append(m.buffer, *m.senders[0].message); m.ranked {
			slices.SortStableFunc(m.buffer, byPriority)
		}
	}
}

func fail(t *rapid.T, queue *[]blocked) {
	for _, b := range *queue {
		Returned(t, mailbox.ErrClosed, b.Call)
	}
	*queue = nil
}

func (m *model) check(t *rapid.T) {
	if m.closed {
		fail(t, &m.senders)
	}
	m.receivers = slices.DeleteFunc(m.receivers, func(r blocked) bool {
		v, ok := m.take(t, r.match)
		if ok {
			Returned(t, nil, r.Call)
			require.Equal(t, v, *r.message)
		}
		return ok
	})
	if m.closed {
		fail(t, &m.receivers)
	}
	m.refill(t)

	visible := slices.Clone(m.buffer)
	for _, s := range m.senders {
		visible = append(visible, *s.message)
	}
	v, ok := m.box.Peek()
	require.Equal(t, len(visible) > 0, ok)
	require.Equal(t, append(visible, message{})[0], v)
	require.Equal(t, []int{len(m.buffer), len(m.senders) + len(m.receivers)}, []int{m.box.Len(), m.box.Waiting()})
}

func cancelIn(queue *[]blocked) func(*rapid.T) {
	return func(t *rapid.T) {
		i := Pick(t, len(*queue))
		(*queue)[i].Cancel()
		Returned(t, context.Canceled, (*queue)[i].Call)
		*queue = slices.Delete(*queue, i, i+1)
	}
}

func TestModel(t *testing.T) {
	for _, capacity := range []int{0, 2, mailbox.Unbounded} {
		for _, ranked := range []bool{false, true} {
			Machine(t, func(t *rapid.T) {
				m := &model{box: mailbox.New[message](capacity), capacity: capacity, ranked: ranked}
				if ranked {
					m.box = mailbox.NewPriority(capacity, byPriority)
				}
				defer m.box.Close()
				t.Repeat(map[string]func(*rapid.T){
					"send": m.send, "receive": m.receive, "receive again": m.receive, "receive many": m.receiveMany, "": m.check,
					"burst": func(t *rapid.T) {
						for range 5 {
							m.send(t)
							m.check(t)
						}
					},
					"cancel send": cancelIn(&m.senders), "cancel receive": cancelIn(&m.receivers),
					"close": func(t *rapid.T) {
						Need(t, m.serial > 20)
						m.box.Close()
						m.closed = true
					},
				})
			})
		}
	}
}
