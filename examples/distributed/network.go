package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/cerrojo-go/cerrojo/examples/internal/diagram"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/mailbox"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A network joins nodes that share no memory, each a goroutine with a mailbox. It
// keeps a simulated clock and delivers one message at a time, so a seed fixes the run.
type network[M message] struct {
	fifo bool         // each link keeps its messages in order
	drop func(M) bool // if set, says which to lose

	random   *rand.Rand
	inboxes  []*mailbox.Box[delivery[M]]
	inFlight *mailbox.Box[delivery[M]]
	idle     semaphore.Strong // a node has dealt with its message
	now      int
	latest   map[[2]int]int // when each link delivers its last message

	sent, overtaking int
	watch            *watch
}

type message interface {
	fmt.Stringer
	kindOf() kind
}

type delivery[M any] struct {
	at, from, to int
	message      M
}

const (
	nodes        = 4
	longestDelay = 20
)

func newNetwork[M message](seed uint64, w *watch) *network[M] {
	n := &network[M]{random: rand.New(rand.NewPCG(seed, 0)), latest: map[[2]int]int{}, watch: w}
	n.inFlight = mailbox.NewPriority(mailbox.Unbounded, func(a, b delivery[M]) int { return a.at - b.at })
	for range nodes {
		n.inboxes = append(n.inboxes, mailbox.New[delivery[M]](1))
	}
	return n
}

func (n *network[M]) send(from, to int, m M) {
	seen := diagram.Message{From: from, To: to, Sent: n.now, Arrived: n.now + longestDelay/2, Text: m.String(), Kind: int(m.kindOf())}
	defer func() { n.watch.log.Messages = append(n.watch.log.Messages, seen) }()
	if n.sent++; n.drop != nil && n.drop(m) {
		seen.Lost = true
		return
	}
	link, at := [2]int{from, to}, n.someTime()
	if n.fifo {
		at = max(at, n.latest[link])
	} else if at < n.latest[link] {
		n.overtaking++
	}
	n.latest[link], seen.Arrived = max(at, n.latest[link]), at
	lesson.Must(n.inFlight.TrySend(delivery[M]{at, from, to, m}))
}

func (n *network[M]) broadcast(from int, m M) {
	for to := range nodes {
		if to != from {
			n.send(from, to, m)
		}
	}
}

// later is a node's timer. It is no message, so it is neither counted nor lost.
func (n *network[M]) later(node int, m M) { n.atLeast(0, node, m) }

// atLeast is later, with that much more delay.
func (n *network[M]) atLeast(delay, node int, m M) {
	lesson.Must(n.inFlight.TrySend(delivery[M]{n.someTime() + delay, node, node, m}))
}

func (n *network[M]) someTime() int { return n.now + 1 + n.random.IntN(longestDelay) }

// run starts a goroutine for each node, and delivers messages until none is left
// or the clock passes limit. start returns what that node does with a message.
func (n *network[M]) run(limit int, start func(me int) func(from int, m M)) {
	var wg sync.WaitGroup
	defer wg.Wait()
	for me, inbox := range n.inboxes {
		defer inbox.Close()
		wg.Go(func() {
			handle := start(me)
			for {
				n.idle.Signal()
				d, err := inbox.Receive(context.Background())
				if err != nil {
					return
				}
				handle(d.from, d.message)
			}
		})
		n.idle.Wait()
	}
	for d, ok := n.inFlight.Peek(); ok && d.at <= limit; d, ok = n.inFlight.Peek() {
		n.now, n.watch.now = d.at, d.at
		lesson.Must(n.inboxes[d.to].TrySend(lesson.Value(n.inFlight.TryReceive())))
		n.idle.Wait()
	}
}
