package mailbox_test

import (
	"cmp"
	"context"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

func TestReceiveManyTakesBufferedMessagesAndThenBlockedOnes(t *testing.T) {
	for capacity := range 4 {
		synctest.Test(t, func(t *testing.T) {
			b := mailbox.New[int](capacity)
			var sends []*locktest.Call
			for v := range 7 {
				sends = append(sends, locktest.Start(func(ctx context.Context) error { return b.Send(ctx, v) }))
			}
			sends[4].Cancel()
			for _, want := range [][]int{{0, 1, 2, 3}, {5, 6, -1, -1}} {
				into := []int{-1, -1, -1, -1}
				_, err := b.ReceiveMany(t.Context(), into)
				require.NoError(t, err)
				require.Equal(t, want, into)
			}
			locktest.Returned(t, context.Canceled, sends[4])
			locktest.Returned(t, nil, append(sends[:4], sends[5:]...)...)
		})
	}
}

func TestReceiveManyFails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := mailbox.New[int](2)
		receive := func(ctx context.Context) error {
			n, err := b.ReceiveMany(ctx, make([]int, 3))
			assert.Equal(t, err != nil, n == 0)
			return err
		}
		locktest.RecycledContext(t, receive, nil)
		live := locktest.Start(receive)
		locktest.NoGhosts(t, receive, b.Waiting)
		require.NoError(t, b.TrySend(1))
		locktest.Returned(t, nil, live)

		require.NoError(t, b.TrySend(2))
		require.PanicsWithValue(t, "mailbox: ReceiveMany into an empty slice", func() { _, _ = b.ReceiveMany(t.Context(), nil) })
		require.Equal(t, context.Canceled, receive(locktest.Dead()))
		b.Close()
		require.NoError(t, receive(t.Context()))
		require.Equal(t, mailbox.ErrClosed, receive(t.Context()))
	})
}

func TestReceiveManyLosesNothingToAPanic(t *testing.T) {
	for budget := range 12 {
		left := -1
		b := mailbox.NewPriority(8, func(a, b int) int {
			if left--; left == -1 {
				panic("cmp")
			}
			return cmp.Compare(a, b)
		})
		for _, v := range []int{5, 3, 0, 4, 1, 2} {
			require.NoError(t, b.TrySend(v))
		}
		left = budget
		into, n := make([]int, 6), 0
		for n < len(into) {
			locktest.Recovered(func() {
				more, err := b.ReceiveMany(t.Context(), into[n:])
				require.NoError(t, err)
				n += more
			})
			require.Equal(t, len(into), n+b.Len())
		}
		require.Equal(t, []int{0, 1, 2, 3, 4, 5}, into)
	}
}

func TestReceiveManyAllocations(t *testing.T) {
	if b, into := mailbox.New[int](4), make([]int, 4); locktest.CountsAllocations {
		locktest.WaitAllocations(t, func(ctx context.Context) error {
			_, err := b.ReceiveMany(ctx, into)
			return err
		}, func() { _ = b.TrySend(1) }, b.Waiting)
	}
}

func TestReceiveManyKeepsTheOrderAndGivesMemoryBack(t *testing.T) {
	b, before := mailbox.New[int](mailbox.Unbounded), locktest.Heap()
	sent, received := 0, 0
	for _, round := range []struct{ sends, takes int }{{5, 3}, {6, 7}, {100_000, 99_990}, {3, 100}} { // the second wraps round
		for range round.sends {
			require.NoError(t, b.TrySend(sent))
			sent++
		}
		into := make([]int, round.takes)
		n, err := b.ReceiveMany(t.Context(), into)
		require.NoError(t, err)
		require.Equal(t, min(round.takes, sent-received), n)
		for _, v := range into[:n] {
			if received++; v != received-1 {
				t.Fatalf("message %d is %d", received-1, v)
			}
		}
	}
	require.Less(t, locktest.Heap()-before, int64(100<<10))
	require.Zero(t, b.Len())
}
