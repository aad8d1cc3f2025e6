package workload

import (
	"github.com/cerrojo-go/cerrojo/mailbox"
)

// The message queues, of capacity Permits. An operation is a send and then a
// receive, so everyone can stop at any time, and senders block if there are more
// goroutines than places.
var (
	Channel = Lock{Name: "channel", New: func(s *Setup) Loop {
		c := make(chan int64, s.Permits)
		return func(w *Worker) {
			for w.Next() {
				c <- w.ops
				w.Share()
				w.carried += w.ops - <-c
			}
		}
	}}

	ChannelSelect = Lock{Name: "channel+select", New: func(s *Setup) Loop {
		c := make(chan int64, s.Permits)
		return func(w *Worker) {
			for w.Next() {
				select {
				case c <- w.ops:
				case <-w.ctx.Done():
				}
				w.Share()
				select {
				case v := <-c:
					w.carried += w.ops - v
				case <-w.ctx.Done():
				}
			}
		}
	}}

	Box = Lock{Name: "mailbox.Box", New: func(s *Setup) Loop {
		b := mailbox.New[int64](s.Permits)
		return func(w *Worker) {
			for w.Next() {
				must(b.Send(w.ctx, w.ops))
				w.Share()
				v, err := b.Receive(w.ctx)
				must(err)
				w.carried += w.ops - v
			}
		}
	}}
)
