package workload

import (
	"sync/atomic"

	"github.com/cerrojo-go/cerrojo/mailbox"
)

// The queues again, with half the goroutines sending and half receiving. A receiver
// spends the time inside on each message, and goes on until the queue is closed and empty.
var (
	ChannelPipeline = Lock{Name: "channel+range", New: func(s *Setup) Loop {
		c := make(chan int64, s.Permits)
		return pipeline(s, func() { close(c) }, func(w *Worker) {
			for w.Next() {
				c <- w.message()
			}
		}, func(w *Worker) {
			w.Next()
			for v := range c {
				w.consume(v)
			}
		})
	}}

	SelectPipeline = Lock{Name: "channel+select", New: func(s *Setup) Loop {
		c := make(chan int64, s.Permits)
		return pipeline(s, func() { close(c) }, sendSelecting(c), func(w *Worker) {
			for w.Next(); ; {
				select {
				case v, ok := <-c:
					if !ok {
						return
					}
					w.consume(v)
				case <-w.ctx.Done():
				}
			}
		})
	}}

	BoxPipeline = Lock{Name: "mailbox.Box", New: func(s *Setup) Loop {
		b := mailbox.New[int64](s.Permits)
		return pipeline(s, b.Close, sendTo(b), func(w *Worker) {
			for w.Next(); ; {
				v, err := b.Receive(w.ctx)
				if err != nil {
					return
				}
				w.consume(v)
			}
		})
	}}
)

func sendSelecting(c chan<- int64) Loop {
	return func(w *Worker) {
		for w.Next() {
			select {
			case c <- w.message():
			case <-w.ctx.Done():
			}
		}
	}
}

func sendTo(b *mailbox.Box[int64]) Loop {
	return func(w *Worker) {
		for w.Next() {
			must(b.Send(w.ctx, w.message()))
		}
	}
}

// pipeline deals out the two loops. The last sender to leave closes the queue.
func pipeline(s *Setup, closeQueue func(), send, receive Loop) Loop {
	var left atomic.Int64
	return func(w *Worker) {
		if !w.sends() {
			receive(w)
		} else if send(w); left.Add(1) == int64(senders(s.Spec)) {
			closeQueue()
		}
	}
}

func (w *Worker) message() int64 {
	w.carried += w.ops
	return w.ops
}

func (w *Worker) consume(message int64) {
	if w.carried -= message; w.phase != closed {
		w.Share()
	}
	w.Next()
}
