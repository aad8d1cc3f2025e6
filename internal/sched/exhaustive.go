package sched

import "slices"

// A node is a state, and an edge is a step that has been made from it. Each is
// known by its index.
type node struct {
	key    uint64
	look   uint64 // execution.look
	first  int32  // the edge by which it was found
	live   uint32 // execution.live
	owed   uint64 // execution.owed
	tried  uint64 // by the index of the choice
	queued uint64
}

type edge struct {
	from, to int32 // to is none until the step has been made
	before   int32 // the edge that led to from
	progress uint32
	spin     uint32 // execution.spin
	choice   choice
	holder   int8 // execution.holder after it, or none
	external bool
}

const none = -1

// maxChoices is the width of node.tried.
const maxChoices = 64

// A task is a step that is yet to be made.
type task struct {
	from, before int32
	choice       choice
	index        uint8
	external     bool
}

// An exhaustion makes every step from every state once. It makes them in the
// order of the preemptions that they need, so the first failure has the fewest.
type exhaustion struct {
	*engine
	byKey       map[uint64]int32
	nodes       []node
	edges       []edge
	now, later  []task // with as many preemptions as the current task, and with one more
	preemptions int
	untried     int
}

func (e *engine) exhaust() (*Schedule, error) {
	s := &exhaustion{engine: e, byKey: map[uint64]int32{}}
	if bad, err := s.run(none); bad != nil || err != nil {
		return bad, err
	}
	for {
		for ; len(s.now) > 0 && e.result.Limit == NoLimit; s.now = s.now[1:] {
			t := s.now[0]
			if s.nodes[t.from].tried&(1<<t.index) != 0 {
				continue
			}
			if e.result.Schedules == e.MaxSchedules {
				e.result.Limit = ScheduleLimit
			} else if !e.mayGoOn(len(s.nodes)) {
				break
			} else if bad, err := s.run(s.begin(t)); bad != nil || err != nil {
				return bad, err
			}
		}
		if bad := s.fairCycle(); bad != nil || e.result.Limit != NoLimit {
			return bad, nil
		}
		if len(s.later) == 0 {
			break
		}
		s.now, s.later = s.later, nil
		s.preemptions++
	}
	if e.bufferFilled {
		e.result.Limit = BufferFull
	} else if s.untried > 0 {
		e.result.Limit = PreemptionLimit
	}
	return nil, nil
}

func (s *exhaustion) begin(t task) int32 {
	s.nodes[t.from].tried |= 1 << t.index
	s.untried--
	s.edges = append(s.edges, edge{from: t.from, to: none, before: t.before, choice: t.choice, external: t.external})
	return int32(len(s.edges) - 1)
}

// pathTo returns the choices up to and including an edge.
func (s *exhaustion) pathTo(last int32) (path []choice) {
	for ; last != none; last = s.edges[last].before {
		path = append(path, s.edges[last].choice)
	}
	slices.Reverse(path)
	return path
}

// run replays the way to an edge, and goes on without preemption until every step
// that is open has been made before.
func (s *exhaustion) run(last int32) (*Schedule, error) {
	s.result.Schedules++
	for range s.maxRestarts() {
		path, strayed := s.pathTo(last), false
		x := s.execute(false, func(x *execution) (choice, bool) {
			if x.steps < len(path) {
				strayed = !slices.Contains(x.choices, path[x.steps]) ||
					x.steps == len(path)-1 && !s.Unreduced && s.keyOf(x) != s.nodes[s.edges[last].from].key
				return path[x.steps], !strayed
			}
			next, ok := s.arrive(x, last)
			if ok {
				last = s.begin(next)
			}
			return next.choice, ok
		})
		switch {
		case x.end == refused:
			return nil, x.err
		case strayed || x.steps < len(path):
			return nil, ErrNotDeterministic
		case x.end == learned:
			continue
		case x.end == failed:
			return s.failureAt(last), nil
		case x.end == tooLong:
			s.cutShort(x)
		}
		s.noteOutcome(x)
		return nil, nil
	}
	return nil, ErrNotDeterministic
}

// failureAt returns a short schedule for the failure in which an edge has ended.
func (s *exhaustion) failureAt(last int32) *Schedule {
	found := s.schedule(s.pathTo(last), nil)
	if last == none {
		return found
	}
	return s.shortest(found, func(c *chart) *Schedule { return c.stemTo(s.edges[last]) })
}

// keyOf adds who has the processor to the key, if that can outlast the next step.
// Otherwise a bounded search could make the step for the wrong one.
func (s *exhaustion) keyOf(x *execution) uint64 {
	if h := x.incumbent(); s.Preemptions >= 0 && h != nil && slices.ContainsFunc(x.choices, x.external) {
		return mix(x.key(), uint64(h.id))
	}
	return x.key()
}

// impliesHandoff reports whether the choice is only if a Mutex's waiter is overdue, and
// need not be made. If it is, the lock is handed to it. If not, it is woken, and on one
// schedule it runs next and takes the lock, which no call can tell from a handoff. That
// schedule has a preemption more, so a bounded search needs both.
func (s *exhaustion) impliesHandoff(x *execution) bool {
	return s.Preemptions < 0 && !s.Inside && !s.Unreduced && x.choices[0].looks() &&
		x.last.site.pkg == "mutex" && x.last.site.receiver == "Mutex"
}

// arrive notes the state that an edge has led to. It returns a step that is free,
// and queues the others.
func (s *exhaustion) arrive(x *execution, by int32) (next task, ok bool) {
	if len(x.choices) > maxChoices {
		x.end, x.err = refused, errTooManyChoices
		return next, false
	}
	if s.impliesHandoff(x) {
		x.choices, s.skipped = x.choices[:1], true
	}
	key := s.keyOf(x)
	id, seen := s.byKey[key]
	if !seen || s.Unreduced {
		id = int32(len(s.nodes))
		s.byKey[key] = id
		s.nodes = append(s.nodes, node{key: key, look: x.look(), first: by, live: x.live(), owed: x.owed})
		s.untried += len(x.choices)
	}
	if by != none {
		e := &s.edges[by]
		e.to, e.progress, e.spin, e.holder = id, x.progress, x.spin, none
		if h := x.holder(); h != nil {
			e.holder = int8(h.id)
		}
	}
	n := &s.nodes[id]
	for i, c := range x.choices {
		t, mask := task{id, by, c, uint8(i), x.external(c)}, uint64(1)<<i
		switch {
		case n.tried&mask != 0:
		case x.preempts(c):
			if n.queued&mask == 0 && s.preemptions != s.Preemptions {
				n.queued |= mask
				s.later = append(s.later, t)
			}
		case !ok:
			next, ok = t, true
		default:
			s.now = append(s.now, t)
		}
	}
	return next, ok
}
