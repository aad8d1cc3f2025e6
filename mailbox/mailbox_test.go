package mailbox_test

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

var errTest = errors.New("failure")

func send[T any](b *mailbox.Box[T], v T) func(context.Context) error {
	return func(ctx context.Context) error { return b.Send(ctx, v) }
}

func receive[T any](b *mailbox.Box[T]) func(context.Context) error {
	return func(ctx context.Context) error { _, err := b.Receive(ctx); return err }
}

func drain(b *mailbox.Box[int]) (all []int) {
	for v, err := b.TryReceive(); err == nil; v, err = b.TryReceive() {
		all = append(all, v)
	}
	return all
}

// A box of one is a lock in two ways: hold its place, or hold its message.
func TestAsALock(t *testing.T) {
	t.Run("Senders", func(t *testing.T) {
		Run(t, Subject{Order: FIFO, New: func(int) Lock {
			b := mailbox.New[int](1)
			return Lock{
				Lock:        func(int) { _ = b.Send(context.Background(), 0) },
				TryLock:     func(int) bool { return b.TrySend(0) == nil },
				Unlock:      func(int) { _, _ = b.TryReceive() },
				LockContext: send(b, 0), Waiting: b.Waiting,
			}
		}})
	})
	t.Run("Receivers", func(t *testing.T) {
		Run(t, Subject{Order: FIFO, New: func(int) Lock {
			b := mailbox.NewPriority(1, cmp.Compare[int])
			require.NoError(t, b.TrySend(0))
			return Lock{
				Lock:        func(int) { _, _ = b.Receive(context.Background()) },
				TryLock:     func(int) bool { _, err := b.TryReceive(); return err == nil },
				Unlock:      func(int) { _ = b.TrySend(0) },
				LockContext: receive(b), Waiting: b.Waiting,
			}
		}})
	})
}

func TestZeroValueIsARendezvous(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := Behind[mailbox.Box[int]]()
		require.Equal(t, mailbox.ErrFull, b.TrySend(1))
		s := Start(send(b, 2))
		time.Sleep(time.Hour)
		Blocked(t, s)
		require.Equal(t, []int{2}, drain(b))
		Returned(t, nil, s)
	})
}

func TestMisuse(t *testing.T) {
	require.PanicsWithValue(t, "mailbox: negative capacity", func() { mailbox.New[int](-1) })
	require.PanicsWithValue(t, "mailbox: nil function", func() { mailbox.NewPriority[int](1, nil) })
	require.PanicsWithValue(t, "mailbox: nil function", func() { _, _ = mailbox.New[int](1).ReceiveIf(Dead(), nil) })
}

func TestMatchPanicsInItsOwner(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := mailbox.New[int](2)
		fails := func() { _, _ = b.ReceiveIf(t.Context(), func(int) bool { panic(errTest) }) }
		owner, next := Start(Plain(func() { assert.PanicsWithValue(t, errTest, fails) })), Start(receive(b))
		require.NoError(t, b.TrySend(1))
		Returned(t, nil, owner, next)

		require.NoError(t, b.TrySend(2))
		require.PanicsWithValue(t, errTest, fails)
		require.Equal(t, []int{2}, drain(b))
	})
}

func TestCmpPanicLosesNothing(t *testing.T) {
	for failAt := range 12 {
		synctest.Test(t, func(t *testing.T) {
			left := -1
			b := mailbox.NewPriority(15, func(x, y int) int {
				if left--; left == -1 {
					panic(errTest)
				}
				return x - y
			})
			want := []int{7, 3, 11, 1, 9, 5, 13, 2, 8, 4, 12, 6, 10, 14}
			for _, v := range want {
				require.NoError(t, b.TrySend(v))
			}
			left = failAt
			if Recovered(func() { _ = b.TrySend(0) }) != nil {
				require.NoError(t, b.TrySend(0))
			}
			var blockedPanic any
			blocked := Start(Plain(func() { blockedPanic = Recovered(func() { _ = b.Send(t.Context(), -1) }) }))
			if Recovered(func() { _, _ = b.TryReceive() }) != nil {
				_, _ = b.TryReceive()
			}
			left = -1
			if Returned(t, nil, blocked); blockedPanic == nil {
				want = append(want, -1)
			}
			require.Equal(t, slices.Sorted(slices.Values(want)), drain(b))
		})
	}
}

func TestMemoryFollowsTheMessages(t *testing.T) {
	byValue := func(a, b *int) int { return *a - *b }
	for _, b := range []*mailbox.Box[*int]{mailbox.New[*int](mailbox.Unbounded), mailbox.NewPriority(mailbox.Unbounded, byValue)} {
		before, n := Heap(), Scale(400_000)
		for i := range n {
			require.NoError(t, b.TrySend(&i))
		}
		for i := range n {
			if v, err := b.TryReceive(); err != nil || *v != i {
				t.Fatal(i, v, err)
			}
		}
		require.Less(t, Heap()-before, int64(100<<10))
		runtime.KeepAlive(b)
	}
}

func TestReceivedMessageIsForgotten(t *testing.T) {
	type message = *[64]byte
	same := func(_, _ message) int { return 0 }
	for _, b := range []*mailbox.Box[message]{mailbox.New[message](0), mailbox.New[message](4), mailbox.NewPriority(4, same)} {
		var sent []weak.Pointer[[64]byte]
		Each(2, func(id int) {
			for range 20 {
				if m := new([64]byte); id == 0 {
					sent = append(sent, weak.Make(m))
					assert.NoError(t, b.Send(t.Context(), m))
				} else {
					assert.NoError(t, receive(b)(t.Context()))
				}
			}
		})
		runtime.GC() // once, so that the pools still have their records
		for _, p := range sent {
			require.Nil(t, p.Value())
		}
		runtime.KeepAlive(b)
	}
}

func TestExactlyOnceAcrossCloseAndCancellation(t *testing.T) {
	for round := range Scale(200) {
		const n, each = 4, 30
		b := mailbox.New[int]([]int{0, 1, 3, mailbox.Unbounded}[round%4])
		var sent, received [n][]int
		var calls atomic.Int64
		Each(2*n, func(id int) {
			for i, err := 0, error(nil); !errors.Is(err, mailbox.ErrClosed) && (id < n || i < each); i++ {
				ctx, cancel := context.WithCancel(t.Context())
				if i%3 == 0 {
					go cancel()
				}
				if v := id*each + i; id >= n {
					if calls.Add(1) >= int64(1+round%(n*each)) {
						go b.Close()
					}
					if err = b.Send(ctx, v); err == nil {
						sent[id-n] = append(sent[id-n], v)
					}
				} else if v, err = b.ReceiveIf(ctx, func(v int) bool { return id == 0 || v%n == id }); err == nil {
					received[id] = append(received[id], v)
				}
				cancel()
			}
		})
		require.ElementsMatch(t, slices.Concat(sent[:]...), slices.Concat(received[:]...))
	}
}

func TestLinearizable(t *testing.T) {
	type step = Step[string] // the messages, then "." once closed
	const capacity = 3
	Linearizable(t, 4, "", func() func(*Client[string]) {
		b := mailbox.New[string](capacity)
		return func(c *Client[string]) {
			for i := range 12 {
				c.Do(func() step {
					switch way := c.IntN(40); {
					case way == 0:
						b.Close()
						return func(s string) (string, bool) { return strings.TrimSuffix(s, ".") + ".", true }
					case way < 20:
						v := string(rune('0' + c.ID*12 + i))
						err := b.TrySend(v)
						return func(s string) (string, bool) {
							switch {
							case strings.HasSuffix(s, "."):
								return s, errors.Is(err, mailbox.ErrClosed)
							case len(s) == capacity:
								return s, errors.Is(err, mailbox.ErrFull)
							}
							return s + v, err == nil
						}
					}
					v, err := b.TryReceive()
					return func(s string) (string, bool) {
						if want, none := map[string]error{"": mailbox.ErrEmpty, ".": mailbox.ErrClosed}[s]; none {
							return s, errors.Is(err, want)
						}
						return s[1:], v == s[:1]
					}
				})
			}
		}
	})
}

// nosy is a context that needs something which the box's other users may hold.
type nosy struct {
	context.Context
	box *mailbox.Box[int]
}

func (n nosy) Err() error { n.box.Len(); return n.Context.Err() }

func (n nosy) Done() <-chan struct{} { n.box.Len(); return n.Context.Done() }

func TestContextIsNotCalledWithTheBoxLocked(t *testing.T) {
	b := mailbox.New[int](0)
	Each(2, func(id int) {
		assert.NoError(t, []func(context.Context) error{send(b, 1), receive(b)}[id](nosy{t.Context(), b}))
	})
}
