package keyed

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// minBuckets is the size below which a stripe does not give memory back.
const minBuckets = 4

// A stripe is a hash table with chaining. A Go map would hash each key again, under the
// guard, and would never shrink. Every method needs the guard.
type stripe[K comparable, L any] struct {
	guard   wait.Guard
	entries int
	buckets []*Entry[K, L] // a power of two of them, or none
	small   [minBuckets]*Entry[K, L]
	shared  *Entry[K, L] // a list of those with more than one user
	_       [cpu.CacheLine - 80]byte
}

// lock takes the guard, unseen by the race detector.
func (s *stripe[K, L]) lock() {
	race.Disable()
	s.guard.Lock()
	race.Enable()
}

func (s *stripe[K, L]) unlock() {
	race.Disable()
	s.guard.Unlock()
	race.Enable()
}

//go:norace
func (s *stripe[K, L]) bucket(hash uint64) **Entry[K, L] {
	return &s.buckets[hash&uint64(len(s.buckets)-1)]
}

//go:norace
func (s *stripe[K, L]) find(key K, hash uint64) *Entry[K, L] {
	if s.entries == 0 {
		return nil
	}
	for e := *s.bucket(hash); e != nil; e = e.next {
		if e.hash == hash {
			e.made.Acquire()
			if e.key == key {
				return e
			}
		}
	}
	return nil
}

//go:norace
func (s *stripe[K, L]) insert(e *Entry[K, L]) {
	s.entries++
	if s.entries > len(s.buckets) {
		s.resize(max(minBuckets, 2*len(s.buckets)))
	}
	s.link(e)
}

//go:norace
func (s *stripe[K, L]) link(e *Entry[K, L]) {
	b := s.bucket(e.hash)
	e.stripe, e.next, *b = s, *b, e
}

//go:norace
func (s *stripe[K, L]) remove(e *Entry[K, L]) {
	link := s.bucket(e.hash)
	for *link != e {
		link = &(*link).next
	}
	*link = e.next
	s.entries--
	if len(s.buckets) > minBuckets && s.entries < len(s.buckets)/16 {
		s.resize(max(minBuckets, len(s.buckets)/4))
	}
}

//go:norace
func (s *stripe[K, L]) resize(size int) {
	old := s.buckets
	s.buckets = s.small[:]
	if size > minBuckets {
		s.buckets = make([]*Entry[K, L], size)
	}
	for _, e := range old {
		for e != nil {
			next := e.next
			s.link(e)
			e = next
		}
	}
	clear(old)
}

//go:norace
func (s *stripe[K, L]) share(e *Entry[K, L]) {
	if s.shared != nil {
		s.shared.prevShared = e
	}
	e.nextShared, s.shared = s.shared, e
}

//go:norace
func (s *stripe[K, L]) unshare(e *Entry[K, L]) {
	if e.nextShared != nil {
		e.nextShared.prevShared = e.prevShared
	}
	if e.prevShared != nil {
		e.prevShared.nextShared = e.nextShared
	} else {
		s.shared = e.nextShared
	}
	e.nextShared, e.prevShared = nil, nil
}
