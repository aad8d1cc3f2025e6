package cluster

import "sync"

// serials numbers the calls of one lease, and uses a number again once it is safe.
//
// etcd's index keeps each deleted key until a compaction, and a read of a prefix
// walks them all. With a new key for each call, every call would slow the next.
type serials struct {
	mu   sync.Mutex
	last uint64
	free []uint64
}

func (s *serials) take() uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	if n := len(s.free) - 1; n >= 0 {
		serial := s.free[n]
		s.free = s.free[:n]
		return serial
	}
	s.last++
	return s.last
}

// give takes back a number that has no key, and no write on its way to one.
func (s *serials) give(serial uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.free = append(s.free, serial)
}
