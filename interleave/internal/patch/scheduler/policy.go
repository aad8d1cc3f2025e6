package scheduler

// An ilTask is what a strategy knows of a goroutine. It has no pointers, since the
// runtime queues goroutines where it allows no write barrier.
type ilTask struct {
	g        guintptr
	priority uint64
	object   uintptr // of its next operation, or 0
	id       uint32
}

// ilWindow is how many goroutines a choice looks at, which bounds its cost: half the oldest, and half the newest.
const ilWindow = 64

// An ilQueue holds the ready goroutines, oldest first.
type ilQueue struct {
	head, n uint32
	ring    [MaxGoroutines]ilTask
}

func (q *ilQueue) slot(i uint32) *ilTask { return &q.ring[(q.head+i)%MaxGoroutines] }

func (q *ilQueue) window() int { return int(min(q.n, ilWindow)) }

// at returns a goroutine of the window.
func (q *ilQueue) at(i int) *ilTask {
	if i < ilWindow/2 {
		return q.slot(uint32(i))
	}
	return q.slot(q.n - uint32(q.window()-i))
}

func (q *ilQueue) push(t ilTask) {
	*q.slot(q.n) = t
	q.n++
}

func (q *ilQueue) take(i int) ilTask {
	t := *q.at(i)
	if i < ilWindow/2 {
		for ; i > 0; i-- {
			*q.at(i) = *q.at(i - 1)
		}
		q.head++
	} else {
		for ; i+1 < q.window(); i++ {
			*q.at(i) = *q.at(i + 1)
		}
	}
	q.n--
	if q.n == 0 {
		q.head = 0 // stay in the pages that are already mapped
	}
	return t
}

// An ilRandom is SplitMix64.
type ilRandom uint64

//go:nosplit
func (r *ilRandom) next() uint64 {
	*r += 0x9e3779b97f4a7c15
	z := uint64(*r)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

func (r *ilRandom) below(n int) int { return int(r.next() % uint64(n)) }

// ilStream returns the generator for one use of a seed.
func ilStream(seed, use uint64) ilRandom {
	r := ilRandom(seed)
	r = ilRandom(r.next() ^ use)
	return ilRandom(r.next())
}

type ilStrategy uint8

const (
	ilUniform  ilStrategy = iota // any goroutine, at every step
	ilSticky                     // the same, but it seldom preempts
	ilPriority                   // PCT: the highest runs, and now and then drops to the bottom
	ilPartial                    // partial-order sampling: an operation draws new priorities for those that conflict with it
	ilCalm                       // a goroutine runs until it blocks or yields, and then the oldest does
)

const (
	// ilStay is the choice of the goroutine that is running.
	ilStay = -1
	// ilSlice is how many steps in a row the calm schedule gives a goroutine, which may be spinning.
	ilSlice = 1000
	// ilFairness is how often a strategy must choose the oldest, so that nobody starves.
	ilFairness = 4096
)

// An ilPolicy makes the choices of one schedule.
type ilPolicy struct {
	strategy ilStrategy
	random   ilRandom
	odds     int // against a preemption
	choices  uint64
}

func ilNewPolicy(seed uint64) ilPolicy {
	p := ilPolicy{random: ilStream(seed, 0)}
	p.strategy = ilStrategy(p.random.below(int(ilCalm)))
	// Nobody knows how long the test is, so every scale gets its share of seeds.
	p.odds = 4 << p.random.below(9)
	return p
}

// newPriority is above that of every goroutine that has been dropped.
func (p *ilPolicy) newPriority() uint64 { return p.random.next() | 1<<63 }

// ilCalmChoice is the choice that a token need not record. self is nil if it cannot go on,
// and has had streak steps in a row.
func ilCalmChoice(self *ilTask, op Op, streak int) int {
	if self == nil || op == OpYield || streak >= ilSlice {
		return 0
	}
	return ilStay
}

// choose returns an index of q, which is not empty, or ilStay.
func (p *ilPolicy) choose(q *ilQueue, self *ilTask, op Op) int {
	p.choices++
	switch {
	case p.choices%ilFairness == 0:
		return 0
	case p.strategy == ilUniform && self != nil:
		return p.random.below(q.window()+1) - 1
	case p.strategy == ilSticky && self != nil && op != OpYield && p.random.below(p.odds) != 0:
		return ilStay
	case p.strategy == ilUniform, p.strategy == ilSticky:
		return p.random.below(q.window())
	case self == nil:
	case p.strategy == ilPartial:
		self.priority = p.newPriority()
	case op == OpYield || p.random.below(p.odds) == 0:
		self.priority = 1<<62 - p.choices
	}
	choice, best := ilStay, self
	for i := range q.window() {
		if best == nil || q.at(i).priority > best.priority {
			choice, best = i, q.at(i)
		}
	}
	if p.strategy == ilPartial && best.object != 0 {
		for i := range q.window() {
			if i != choice && q.at(i).object == best.object {
				q.at(i).priority = p.newPriority()
			}
		}
	}
	return choice
}

// stall returns how far the clock moves at this step, which is within budget. The next timer is due in due, if that is positive.
func (p *ilPolicy) stall(budget, due int64) int64 {
	switch {
	case p.random.below(p.odds) != 0:
		return 0
	case 0 < due && due <= budget:
		return due
	}
	return 1 + int64(p.random.next()%uint64(budget))
}

// ilScripted returns the choice and the stall that a sorted script has for a step. Either may be nil.
func ilScripted(script []Choice, goroutine, at uint32) (choice, stall *Choice) {
	low, high := 0, len(script)
	for low < high {
		middle := (low + high) / 2
		if c := &script[middle]; c.Goroutine < goroutine || c.Goroutine == goroutine && c.At < at {
			low = middle + 1
		} else {
			high = middle
		}
	}
	for ; low < len(script) && script[low].Goroutine == goroutine && script[low].At == at; low++ {
		if script[low].Stall > 0 {
			stall = &script[low]
		} else {
			choice = &script[low]
		}
	}
	return choice, stall
}
