package workload

import (
	"github.com/cerrojo-go/cerrojo/mailbox"
)

const batch = 32

// The pipelines whose receivers wait for one message, and then take up to a batch.
var (
	SelectBatches = Lock{Name: "channel+select+batch", New: func(s *Setup) Loop {
		c := make(chan int64, s.Permits)
		return pipeline(s, func() { close(c) }, sendSelecting(c), func(w *Worker) {
			into := make([]int64, batch)
			for w.Next(); ; {
				n := receiveMany(w, c, into)
				if n == 0 {
					return
				}
				for _, v := range into[:n] {
					w.consume(v)
				}
			}
		})
	}}

	BoxBatches = Lock{Name: "mailbox.Box+batch", New: func(s *Setup) Loop {
		b := mailbox.New[int64](s.Permits)
		return pipeline(s, b.Close, sendTo(b), func(w *Worker) {
			into := make([]int64, batch)
			for w.Next(); ; {
				n, err := b.ReceiveMany(w.ctx, into)
				if err != nil {
					return
				}
				for _, v := range into[:n] {
					w.consume(v)
				}
			}
		})
	}}
)

// receiveMany is ReceiveMany for a channel. It returns 0 once that is closed and empty.
func receiveMany(w *Worker, c <-chan int64, into []int64) (n int) {
	var ok bool
	select {
	case into[0], ok = <-c:
	case <-w.ctx.Done():
	}
	for ok {
		if n++; n == len(into) {
			break
		}
		select {
		case into[n], ok = <-c:
		default:
			ok = false
		}
	}
	return n
}
