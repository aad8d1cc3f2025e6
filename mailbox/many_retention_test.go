package mailbox_test

import (
	"runtime"
	"testing"
	"weak"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/mailbox"
)

func TestReceiveManyKeepsNoMessageReachable(t *testing.T) {
	type message = *[64]byte
	for name, b := range map[string]*mailbox.Box[message]{
		"bounded":   mailbox.New[message](8),
		"unbounded": mailbox.New[message](mailbox.Unbounded),
		"priority":  mailbox.NewPriority(8, func(_, _ message) int { return 0 }),
	} {
		for _, batch := range []int{7, 5, 8, 2} { // so that some wrap round the end of the buffer
			var sent []weak.Pointer[[64]byte]
			for range batch {
				m := new([64]byte)
				sent = append(sent, weak.Make(m))
				require.NoError(t, b.TrySend(m))
			}
			into := make([]message, batch)
			n, err := b.ReceiveMany(t.Context(), into)
			require.NoError(t, err)
			require.Equal(t, batch, n)
			clear(into)

			runtime.GC()
			for i, p := range sent {
				require.Nil(t, p.Value(), "%s: message %d of %d", name, i, batch)
			}
		}
		runtime.KeepAlive(b)
	}
}
