package main

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

type stamped struct {
	kind kind
	time int // a Lamport clock
}

func (m stamped) kindOf() kind { return m.kind }

func (m stamped) String() string {
	if m.kind == request {
		return fmt.Sprint("request ", m.time)
	}
	return "reply"
}

// An raNode enters when all the others have replied to its request. It holds its
// own reply back while it is inside, or has an older request.
type raNode struct {
	net      *network[stamped]
	watch    *watch
	me       int
	clock    int
	asked    int // the time of its request, or 0
	missing  int // replies
	deferred []int
	visits   int // that are left
}

func (n *raNode) handle(from int, m stamped) {
	switch m.kind {
	case wish:
		n.clock++
		n.asked, n.missing = n.clock, nodes-1
		n.net.broadcast(n.me, stamped{request, n.asked})
	case request:
		n.clock = max(n.clock, m.time)
		if n.asked != 0 && (n.asked < m.time || n.asked == m.time && n.me < from) {
			n.deferred = append(n.deferred, from)
		} else {
			n.net.send(n.me, from, stamped{kind: reply})
		}
	case reply:
		if n.missing--; n.missing == 0 {
			n.watch.enter(n.me)
			n.net.later(n.me, stamped{kind: done})
		}
	case done:
		n.watch.leave()
		for _, other := range n.deferred {
			n.net.send(n.me, other, stamped{kind: reply})
		}
		n.asked, n.deferred = 0, nil
		if n.visits--; n.visits > 0 {
			n.net.later(n.me, stamped{kind: wish})
		}
	}
}

func runRicartAgrawala(w *watch, seed uint64, visits int) (result, detail string) {
	net := newNetwork[stamped](seed, w)
	net.run(forever, func(me int) func(int, stamped) {
		net.later(me, stamped{kind: wish})
		return (&raNode{net: net, watch: w, me: me, visits: visits}).handle
	})
	return fmt.Sprintf("%s; %d entries at %v messages each", w.exclusion(), w.entries(), float64(net.sent)/float64(w.entries())),
		fmt.Sprintf("%d messages, of which %d overtook another on their link", net.sent, net.overtaking)
}

var ricartAgrawala = lesson.Variant{
	Name:  "ricart-agrawala",
	Shows: "Ricart-Agrawala, over links that delay and reorder.",
	Why: `All nodes agree on which of two requests is older, so one of any two keeps the other
		waiting. An entry takes n-1 requests and n-1 replies. One lost message or dead node stops
		everybody.`,
	Cases: []lesson.Case{
		overSeeds("ask everyone", runRicartAgrawala, 5),
		oneRun("each enters once", runRicartAgrawala, 1, 1),
	},
}
