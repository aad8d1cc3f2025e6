package workload

import "github.com/cerrojo-go/cerrojo/mailbox"

// The message queues, of capacity Permits. An operation is a send and then a
// receive, so everyone can stop at any time, and senders block if there are more
// goroutines than places.
var (
	Channel = Lock{"channel", func(s Spec) Loop {
		c := make(chan int, s.Permits)
		return func(w *Worker) {
			for w.Next() {
				c <- w.id
				w.Share()
				<-c
			}
		}
	}}

	ChannelSelect = Lock{"channel+select", func(s Spec) Loop {
		c := make(chan int, s.Permits)
		return func(w *Worker) {
			for w.Next() {
				select {
				case c <- w.id:
				case <-w.ctx.Done():
				}
				w.Share()
				select {
				case <-c:
				case <-w.ctx.Done():
				}
			}
		}
	}}

	Box = Lock{"mailbox.Box", func(s Spec) Loop {
		b := mailbox.New[int](s.Permits)
		return func(w *Worker) {
			for w.Next() {
				must(b.Send(w.ctx, w.id))
				w.Share()
				_, err := b.Receive(w.ctx)
				must(err)
			}
		}
	}}
)
