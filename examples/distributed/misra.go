package main

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

type ball struct {
	kind  kind
	value int // positive for ping and negative for pong; it grows when they meet
}

func (b ball) kindOf() kind { return b.kind }

func (b ball) String() string {
	return fmt.Sprint(map[kind]string{ping: "ping ", pong: "pong "}[b.kind], b.value)
}

// A misraNode is on a ring that two tokens go round. Ping is the right to enter, and
// pong only checks on it. A token that comes back to a node with the value that it
// left with, and finds that it was the last to leave, has not met the other for a
// whole round. Links are FIFO, so it cannot have passed it: the other is lost.
type misraNode struct {
	net   *network[ball]
	watch *watch
	me    int
	last  int // the value of the last token to leave
	held  int // the value of ping while it is here, or 0
	made  *int
}

func (n *misraNode) handle(_ int, b ball) {
	switch {
	case b.kind == done:
		n.watch.leave()
		n.forward(ball{ping, n.held})
		n.held = 0
	case b.kind == pong && n.held != 0: // they meet
		n.held++
		n.forward(ball{pong, -n.held})
	case b.value == n.last:
		*n.made++
		n.enter(max(b.value, -b.value) + 1)
		n.forward(ball{pong, -n.held})
	case b.kind == ping:
		n.enter(b.value)
	default:
		n.forward(b)
	}
}

func (n *misraNode) enter(value int) {
	n.held = value
	n.watch.enter(n.me)
	n.net.later(n.me, ball{kind: done})
}

func (n *misraNode) forward(b ball) {
	n.last = b.value
	n.net.send(n.me, (n.me+1)%nodes, b)
}

// runMisra loses one token of the given kind, at some point.
func runMisra(lost kind) simulation {
	return func(w *watch, seed uint64, duration int) (result, detail string) {
		net, made := newNetwork[ball](seed, w), 0
		untilLoss := 1 + net.random.IntN(duration/50)
		net.fifo, net.drop = true, func(b ball) bool {
			if b.kind == lost {
				untilLoss--
			}
			return b.kind == lost && untilLoss == 0
		}
		net.run(duration, func(me int) func(int, ball) {
			n := &misraNode{net: net, watch: w, me: me, made: &made}
			if me == 0 {
				n.enter(1)
				n.forward(ball{pong, -1})
			}
			return n.handle
		})
		lately := map[int]bool{}
		for _, s := range w.log.Stays {
			if s.From > duration*3/4 {
				lately[s.Node] = true
			}
		}
		// A ping that is held has a timer in flight.
		return fmt.Sprintf("%s; %d made again, %d tokens at the end, and %d nodes still enter", w.exclusion(), made, net.inFlight.Len(), len(lately)),
			fmt.Sprintf("%d entries and %d messages", w.entries(), net.sent)
	}
}

var misra = lesson.Variant{
	Name:  "misra",
	Shows: "Misra's ping-pong, on a ring with FIFO links that loses a token.",
	Why: `The token that is left notices at the first node that it reaches twice, and only there: the
		new pair has new values, which no other node remembers. No clock or timeout is involved. If
		both are lost, nothing notices.`,
	Cases: []lesson.Case{
		overSeeds("no loss", runMisra(nothing), 1000),
		overSeeds("ping is lost", runMisra(ping), 1000),
		overSeeds("pong is lost", runMisra(pong), 1000),
		oneRun("a short run that loses ping", runMisra(ping), 1, 150),
	},
}
