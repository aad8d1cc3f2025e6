package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

type skMessage struct {
	kind   kind
	number int // of a request
	token  *skToken
}

func (m skMessage) kindOf() kind { return m.kind }

func (m skMessage) String() string {
	if m.kind == request {
		return fmt.Sprint("request ", m.number)
	}
	return fmt.Sprint("token ", m.token.served)
}

type skToken struct {
	served [nodes]int // the number of each node's last request that was granted
	queue  []int      // only byQueue uses it
}

// An skNode enters when it has the token, and asks everyone for it if it has not.
type skNode struct {
	net       *network[skMessage]
	watch     *watch
	me        int
	requested [nodes]int // the highest request number that it has seen from each
	token     *skToken
	inside    bool
	next      successor
	visits    int  // that are left
	greedy    bool // it stays until every request has arrived, and asks again as it leaves
}

func (n *skNode) handle(from int, m skMessage) {
	switch m.kind {
	case wish:
		if n.token != nil {
			n.enter()
			return
		}
		n.requested[n.me]++
		n.net.broadcast(n.me, skMessage{kind: request, number: n.requested[n.me]})
	case request:
		n.requested[from] = max(n.requested[from], m.number) // an old one may come late
		n.passOn()
	case token:
		n.token = m.token
		n.enter()
	case done:
		n.watch.leave()
		n.inside, n.token.served[n.me] = false, n.requested[n.me]
		n.passOn()
		if n.greedy {
			n.handle(n.me, skMessage{kind: wish})
		} else if n.visits--; n.visits > 0 {
			n.net.later(n.me, skMessage{kind: wish})
		}
	}
}

func (n *skNode) enter() {
	n.inside = true
	n.watch.enter(n.me)
	stay := 0
	if n.greedy {
		stay = longestDelay
	}
	n.net.atLeast(stay, n.me, skMessage{kind: done})
}

// passOn sends an idle token to a node that has a request outstanding.
func (n *skNode) passOn() {
	t := n.token
	if t == nil || n.inside {
		return
	}
	if next, found := n.next(n); found {
		n.token = nil
		n.net.send(n.me, next, skMessage{kind: token, token: t})
	}
}

func (n *skNode) waits(j int) bool { return n.requested[j] > n.token.served[j] }

// A successor is how the holder of the token chooses who gets it next.
type successor func(holder *skNode) (next int, found bool)

func (n *skNode) scan(from int) (next int, found bool) {
	for k := range nodes {
		if j := (from + k) % nodes; n.waits(j) {
			return j, true
		}
	}
	return 0, false
}

func roundTheRing(n *skNode) (next int, found bool) { return n.scan(n.me + 1) }

// fromZero is a mistake.
func fromZero(n *skNode) (next int, found bool) { return n.scan(0) }

// byQueue is the other form of the algorithm, whose token also carries a queue.
func byQueue(n *skNode) (next int, found bool) {
	t := n.token
	for j := range nodes {
		if n.waits(j) && !slices.Contains(t.queue, j) {
			t.queue = append(t.queue, j)
		}
	}
	if len(t.queue) == 0 {
		return 0, false
	}
	next, t.queue = t.queue[0], t.queue[1:]
	return next, true
}

// start runs the nodes until the clock passes limit. N0 has the token at first.
func (s successor) start(w *watch, seed uint64, limit int, set func(*skNode)) *[nodes]skNode {
	net := newNetwork[skMessage](seed, w)
	all := &[nodes]skNode{0: {token: new(skToken)}}
	net.run(limit, func(me int) func(int, skMessage) {
		n := &all[me]
		n.net, n.watch, n.me, n.next = net, w, me, s
		set(n)
		net.later(me, skMessage{kind: wish})
		return n.handle
	})
	return all
}

// visit counts the tokens and the messages. In a long run the last node has the token to itself at the end.
func (s successor) visit(w *watch, seed uint64, visits int) (result, detail string) {
	all := s.start(w, seed, forever, func(n *skNode) { n.visits = 1 + (visits-1)*(n.me+1) })
	tokens, asked, sent := 0, 0, all[0].net.sent
	for me, n := range all {
		if asked += n.requested[me]; n.token != nil {
			tokens++
		}
	}
	return fmt.Sprintf("%s; %d entries, %d token; %v messages for each that had to ask", w.exclusion(), w.entries(), tokens, float64(sent)/float64(asked)),
		fmt.Sprintf("%d messages; %d entries were by the holder of the token, and took none", sent, w.entries()-asked)
}

// compete has every node ask again as soon as it leaves. It reports who has no entry in the second half.
func (s successor) compete(w *watch, seed uint64, limit int) (result, detail string) {
	s.start(w, seed, limit, func(n *skNode) { n.greedy = true })
	var entries [nodes]int
	for _, stay := range w.log.Stays[w.entries()/2:] {
		entries[stay.Node]++
	}
	var starved []string
	for i, n := range entries {
		if n == 0 {
			starved = append(starved, fmt.Sprint("N", i))
		}
	}
	if result = "nobody starves"; starved != nil {
		result = "starved: " + strings.Join(starved, ", ")
	}
	return w.exclusion() + "; " + result, fmt.Sprint("the entries of each node in the second half are ", entries)
}

var suzukiKasami = lesson.Variant{
	Name:  "suzuki-kasami",
	Shows: "Suzuki-Kasami, over links that delay and reorder.",
	Why: `There is one token, which has only the number of each node's last served request. A higher
		number is a request that waits. Asking takes n-1 requests and the token itself; its holder needs no
		message. Holder i scans from i+1 round the ring, so the token cannot pass a known request, and
		nobody starves. A scan from 0 lets the first two keep it. The form with a queue in the token, which
		is that of the 1985 paper, is another: there the queue gives the order.`,
	Cases: []lesson.Case{
		overSeeds("a scan from i+1", successor(roundTheRing).visit, 5),
		oneRun("a scan from i+1, each enters once", successor(roundTheRing).visit, 1, 1),
		overSeeds("a scan from i+1, all keep asking", successor(roundTheRing).compete, 2000),
		overSeeds("a scan from 0, all keep asking", successor(fromZero).compete, 2000),
		overSeeds("a queue in the token", successor(byQueue).visit, 5),
		overSeeds("a queue in the token, all keep asking", successor(byQueue).compete, 2000),
	},
}
