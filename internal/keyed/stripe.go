package keyed

import (
	"slices"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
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
	shared  []*Entry[K, L] // those with more than one user
	_       [cpu.CacheLine - 96]byte
}

func (s *stripe[K, L]) bucket(hash uint64) **Entry[K, L] {
	return &s.buckets[hash&uint64(len(s.buckets)-1)]
}

func (s *stripe[K, L]) find(key K, hash uint64) *Entry[K, L] {
	if s.entries == 0 {
		return nil
	}
	e := *s.bucket(hash)
	for e != nil && (e.hash != hash || e.key != key) {
		e = e.next
	}
	return e
}

func (s *stripe[K, L]) insert(e *Entry[K, L]) {
	if s.entries++; s.entries > len(s.buckets) {
		s.resize(max(minBuckets, 2*len(s.buckets)))
	}
	s.link(e)
}

func (s *stripe[K, L]) link(e *Entry[K, L]) {
	b := s.bucket(e.hash)
	e.stripe, e.next, *b = s, *b, e
}

func (s *stripe[K, L]) remove(e *Entry[K, L]) {
	link := s.bucket(e.hash)
	for *link != e {
		link = &(*link).next
	}
	*link = e.next
	if s.entries--; len(s.buckets) > minBuckets && s.entries < len(s.buckets)/16 {
		s.resize(max(minBuckets, len(s.buckets)/4))
		s.shared = append([]*Entry[K, L](nil), s.shared...)
	}
}

func (s *stripe[K, L]) resize(size int) {
	old := s.buckets
	if s.buckets = s.small[:]; size > minBuckets {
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

func (s *stripe[K, L]) share(e *Entry[K, L]) {
	e.index = len(s.shared)
	s.shared = append(s.shared, e)
}

func (s *stripe[K, L]) unshare(e *Entry[K, L]) {
	last := len(s.shared) - 1
	moved := s.shared[last]
	s.shared[e.index], moved.index = moved, e.index
	s.shared = slices.Delete(s.shared, last, last+1)
}
