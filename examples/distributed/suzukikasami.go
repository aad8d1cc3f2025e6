package main

import (
	"fmt"
	"slices"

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
	return fmt.Sprint("token ", m.token.queue)
}

type skToken struct {
	served [nodes]int // the number of each node's last request that was granted
	queue  []int
}

// An skNode enters when it has the token, and asks everyone for it if it has not.
type skNode struct {
	net       *network[skMessage]
	watch     *watch
	me        int
	requested [nodes]int // the highest request number that it has seen from each
	token     *skToken
	inside    bool
	visits    int // that are left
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
		if n.visits--; n.visits > 0 {
			n.net.later(n.me, skMessage{kind: wish})
		}
	}
}

func (n *skNode) enter() {
	n.inside = true
	n.watch.enter(n.me)
	n.net.later(n.me, skMessage{kind: done})
}

// passOn sends an idle token to the first node with a request outstanding.
func (n *skNode) passOn() {
	t := n.token
	if t == nil || n.inside {
		return
	}
	for j := range nodes {
		if n.requested[j] == t.served[j]+1 && !slices.Contains(t.queue, j) {
			t.queue = append(t.queue, j)
		}
	}
	if len(t.queue) > 0 {
		next := t.queue[0]
		t.queue, n.token = t.queue[1:], nil
		n.net.send(n.me, next, skMessage{kind: token, token: t})
	}
}

func runSuzukiKasami(w *watch, seed uint64, visits int) (result, detail string) {
	net := newNetwork[skMessage](seed, w)
	all := [nodes]skNode{0: {token: new(skToken)}}
	net.run(forever, func(me int) func(int, skMessage) {
		all[me].net, all[me].watch, all[me].me = net, w, me
		all[me].visits = 1 + (visits-1)*(me+1) // in a long run the last has the token to itself at the end
		net.later(me, skMessage{kind: wish})
		return all[me].handle
	})
	tokens, asked := 0, 0
	for me, n := range all {
		if asked += n.requested[me]; n.token != nil {
			tokens++
		}
	}
	return fmt.Sprintf("%s; %d entries, %d token; %v messages for each that had to ask", w.exclusion(), w.entries(), tokens, float64(net.sent)/float64(asked)),
		fmt.Sprintf("%d messages; %d entries were by the holder of the token, and took none", net.sent, w.entries()-asked)
}

var suzukiKasami = lesson.Variant{
	Name:  "suzuki-kasami",
	Shows: "Suzuki-Kasami, over links that delay and reorder.",
	Why: `There is one token. Asking for it takes n-1 requests and the token itself; its holder needs
		no message. The request numbers tell a waiting request from one that has been served.`,
	Cases: []lesson.Case{
		overSeeds("pass a token", runSuzukiKasami, 5),
		oneRun("each enters once", runSuzukiKasami, 1, 1),
	},
}
