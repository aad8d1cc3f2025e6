package workload

import "time"

// A Hazard is why a lock that wins on one workload may fail badly on another.
type Hazard int

// The hazards.
const (
	Harmless Hazard = iota
	Spins
	StarvesWriters
	StarvesReaders
	Unknown // it is a user's own
)

// HazardOf goes by name, so that it holds for stored results too.
func HazardOf(lock string, role Role) Hazard {
	switch lock {
	case TAS.Name, CAS.Name, Ticket.Name, MCS.Name, Bounded.Name:
		return Spins
	case ReaderPriority.Name:
		return StarvesWriters
	case WriterPriority.Name:
		return StarvesReaders
	}
	if role == Yours {
		return Unknown
	}
	return Harmless
}

// trialQueue is enough goroutines for a queue, and so few that a fair wait for sleeping holders is far shorter than a run.
const trialQueue = 8

// WorstReads returns the shares of reads that bring out l's hazard, or usual if the share does not matter.
func (l Lock) WorstReads(h Hazard, usual float64) []float64 {
	const many, few = 0.98, 0.1
	switch {
	case h == StarvesWriters:
		return []float64{many}
	case h == StarvesReaders:
		return []float64{few}
	case h == Unknown && !l.exclusive && !l.forReads: // it may starve either side
		return []float64{many, few}
	}
	return []float64{usual}
}

// WithBlockingHolder returns s with holders that sleep, and with that share of reads.
func (s Spec) WithBlockingHolder(reads float64) Spec {
	s.Goroutines, s.Reads = trialQueue, reads
	s.Holder, s.Inside, s.Background, s.Sections = Sleeps, time.Millisecond, 0, Sections{}
	// Varied sections overlap, as real ones do. Equal ones would end together and leave the lock free.
	s.Vary, s.Outside = true, min(s.Outside, 10*time.Microsecond)
	return s
}

// WithBusyNeighbours returns s beside a goroutine that only computes for each of procs, or more if s has more.
func (s Spec) WithBusyNeighbours(procs int) Spec {
	s.Goroutines = min(max(s.Goroutines, trialQueue), 4*trialQueue) // with more, the last turns take seconds
	s.Background = min(max(s.Background, procs), MaxBackground)
	return s
}
