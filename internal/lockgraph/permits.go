//go:build deadlock

package lockgraph

import (
	"container/list"
	"reflect"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/fastgoid"
)

// A Limiter is a semaphore's place in the graph. It does nothing unless Permits is on. A
// semaphore is in no cycle and has no order, since any of its holders can end a wait.
type Limiter Node

// A Key says whose permits they are. A semaphore that has no keys uses the zero Key.
type Key struct {
	identity string
}

// KeyOf returns a Key that shares no memory with key.
func KeyOf[K comparable](key K) Key {
	if !Permits.on() {
		return Key{}
	}
	id := identity{bytes: []byte{1}} // so that it is never the zero Key
	id.add(reflect.ValueOf(&key).Elem())
	return Key{string(id.bytes)}
}

// ledgers has the semaphores that have permits out, or waiters. It needs the graph's mutex.
var ledgers map[*lock]*ledger

func forgetPermits() { ledgers = nil }

// A ledger has each grant of one semaphore in up to three accounts.
type ledger struct {
	accounts map[owner]*account // only those that have permits out
	waits    list.List          // of *PermitWait, oldest first
	resumed  time.Time          // when a permit came back after a report: waits are timed afresh from here
	guessed  bool               // see Detail
}

// An owner is everybody if it is zero, or else one key, or one goroutine with one key.
type owner struct {
	key       Key
	goroutine uint64
}

type account struct {
	grants   list.List // of *grant, oldest first
	out      int64
	moved    time.Time // when a permit last went out or came back
	gaveUp   *link     // the first to give up a wait since a permit came back
	reported bool      // since a permit came back
}

// A grant is what is left of one acquisition.
type grant struct {
	n       int64
	by      uint64
	at      stack
	taken   time.Time
	owners  []owner
	entries [3]*list.Element // in their accounts
}

func ledgerOf(l *lock) *ledger {
	if ledgers[l] == nil {
		put(&ledgers, l, new(ledger))
	}
	return ledgers[l]
}

func (l *lock) tidyLedger() {
	if book := ledgers[l]; book != nil && book.accounts == nil && book.waits.Len() == 0 {
		remove(&ledgers, l)
	}
}

func watchesPermits(n int64) bool { return Permits.on() && n > 0 && !cpu.Controlled() }

func callers() stack {
	var pcs [stackDepth]uintptr
	return slices.Clone(pcs[:runtime.Callers(3, pcs[:])])
}

// Asked is deferred by a call that has taken n permits, unless it has set *err or panicked.
func (s *Limiter) Asked(key Key, n int64, err *error) {
	if *err == nil && watchesPermits(n) && !unwinding() {
		s.acquired(key, n)
	}
}

// Tried is deferred by a call that has taken n permits if it has set *ok.
func (s *Limiter) Tried(key Key, n int64, ok *bool) {
	if *ok && watchesPermits(n) {
		s.acquired(key, n)
	}
}

func (s *Limiter) acquired(key Key, n int64) {
	l, g := (*Node)(s).lock(), &grant{n: n, by: fastgoid.Current(), at: callers(), taken: realNow()}
	g.owners = slices.Compact([]owner{{}, {key: key}, {key, g.by}})
	graph.Lock()
	defer graph.Unlock()
	if !Permits.on() {
		return
	}
	l.noteUse(g.at)
	book := ledgerOf(l)
	for i, o := range g.owners {
		if book.accounts[o] == nil {
			put(&book.accounts, o, new(account))
		}
		a := book.accounts[o]
		a.out, a.moved = a.out+n, later(a.moved, g.taken)
		g.entries[i] = a.grants.PushBack(g)
	}
	if book.waits.Len() > 0 {
		watch(g.taken)
	}
}

// Release comes before n permits are given back, by any goroutine. They are taken to be the
// caller's latest, or else those of the goroutine that started it, or else the latest of all:
// a permit that has leaked grows old, and so stays on the books.
func (s *Limiter) Release(key Key, n int64) {
	if !watchesPermits(n) {
		return
	}
	l, id, now := (*Node)(s).lock(), fastgoid.Current(), realNow()
	graph.Lock()
	defer graph.Unlock()
	book := ledgers[l]
	if book == nil || book.accounts[owner{key: key}].total() < n {
		return // misuse, which the semaphore reports, or permits from before the check was on
	}
	n = book.giveBack(owner{key, id}, n, now)
	if n > 0 && book.accounts[owner{key: key}].grants.Len() > 1 {
		n = book.giveBack(owner{key, creator()}, n, now)
		book.guessed = book.guessed || n > 0
	}
	book.giveBack(owner{key: key}, n, now)
	if book.waits.Len() > 0 {
		watch(now)
	}
	l.tidyLedger()
}

func (a *account) total() int64 {
	if a == nil {
		return 0
	}
	return a.out
}

// giveBack takes up to n permits off the latest grants of from, and returns how many are left.
func (book *ledger) giveBack(from owner, n int64, now time.Time) int64 {
	for n > 0 && book.accounts[from] != nil {
		g := book.accounts[from].grants.Back().Value.(*grant)
		part := min(n, g.n)
		n, g.n = n-part, g.n-part
		for i, o := range g.owners {
			a := book.accounts[o]
			if a.reported {
				book.resumed = now
			}
			a.out, a.moved, a.gaveUp, a.reported = a.out-part, now, nil, false
			if g.n == 0 {
				a.grants.Remove(g.entries[i])
			}
			if a.out == 0 {
				remove(&book.accounts, o)
			}
		}
	}
	return n
}

// created by main.serve in goroutine 7
var createdBy = regexp.MustCompile(`\ncreated by .* in goroutine (\d+)\n`)

// creator returns the goroutine that started the caller, or else the caller.
func creator() uint64 {
	if m := createdBy.FindSubmatch(debug.Stack()); m != nil {
		if id, err := strconv.ParseUint(string(m[1]), 10, 64); err == nil {
			return id
		}
	}
	return fastgoid.Current()
}
