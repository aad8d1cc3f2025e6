// Package study measures families of locks under one workload, and draws
// conclusions from what it measured.
package study

import (
	"cmp"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// The versions of the JSON below. Users keep these files: every later release must read each
// earlier version whole. Results are written in the lowest version that they fit, so that an
// earlier release reads them unless it would take them for something else.
const (
	saturatedVersion = 1
	ratesVersion     = 2 // a group may have a Load
)

// Results are all that was measured. Every report is made from them alone.
type Results struct {
	Version     int       `json:"version"`
	Time        time.Time `json:"time"`
	Args        []string  `json:"args"`
	Machine     Machine   `json:"machine"`
	Workload    Workload  `json:"workload"`
	Interrupted bool      `json:"interrupted"`
	Broken      string    `json:"broken,omitempty"` // what was wrong with the lock that interrupted it
	Tables      []Table   `json:"tables"`
	Survey      *Survey   `json:"survey,omitempty"`
}

// A Machine is where they were measured.
type Machine struct {
	CPU  string `json:"cpu"`
	CPUs int    `json:"cpus"`
	OS   string `json:"os"`
	Arch string `json:"arch"`
	Go   string `json:"go"`
	Tags string `json:"tags"`
}

// A Workload is the flags, with their defaults filled in.
type Workload struct {
	Goroutines []int           `json:"goroutines"`
	Procs      int             `json:"procs"`
	Inside     time.Duration   `json:"inside_ns"`
	Outside    time.Duration   `json:"outside_ns"`
	Reads      float64         `json:"reads"`
	Permits    int             `json:"permits"`
	Holder     workload.Holder `json:"holder"`
	Background int             `json:"background"`
	Duration   time.Duration   `json:"duration_ns"`
	Repeats    int             `json:"repeats"`
	Vary       bool            `json:"vary,omitempty"`
	Lines      int             `json:"lines,omitempty"`
	Keys       int             `json:"keys,omitempty"`
	Relay      bool            `json:"relay,omitempty"`
	Threads    bool            `json:"threads,omitempty"`
	Processes  int             `json:"processes,omitempty"`
	Rates      []Rate          `json:"rates,omitempty"`
	// Budget is the time for more runs than Repeats, where those cannot tell.
	Budget time.Duration `json:"budget_ns,omitempty"`
	// OwnSections names those of Sections that are set: Write, Read or both.
	OwnSections []string          `json:"own_sections,omitempty"`
	Sections    workload.Sections `json:"-"`
}

// A Table is one family.
type Table struct {
	Family    string  `json:"family"`
	Title     string  `json:"title"`
	Operation string  `json:"operation"`
	Groups    []Group `json:"groups"`
	Trials    []Trial `json:"trials,omitempty"`
}

// A Rate is requests a second, or else a share of the baseline's capacity.
type Rate struct {
	PerSecond float64 `json:"per_second,omitempty"`
	Share     float64 `json:"share,omitempty"`
}

// A Load is the requests that a group's locks were offered.
type Load struct {
	Rate                   // PerSecond is always set, and Share if it was asked for so
	Capacity float64       `json:"capacity"`  // the baseline's operations a second, when saturated
	Length   time.Duration `json:"length_ns"` // of the arrivals in each run
}

// A Trial is locks with a hazard, and the baseline, in a condition that brings it out.
type Trial struct {
	Condition Condition `json:"condition"`
	Reads     float64   `json:"reads,omitempty"` // if the share was chosen for the hazard
	Group
}

// A Condition is that of a Trial.
type Condition string

// The conditions.
const (
	BlockingHolder Condition = "a holder that blocks"
	BusyNeighbours Condition = "busy neighbours"
)

// A Group is a family at one count of goroutines, and with -rate at one load. Its first row is the baseline.
type Group struct {
	Goroutines int      `json:"goroutines"`
	Load       *Load    `json:"load,omitempty"`
	Rows       []Row    `json:"rows"`
	Control    *Row     `json:"control,omitempty"`  // the same work with no lock
	LeftOut    []string `json:"left_out,omitempty"` // locks that cannot run this workload
	// CPUShare is how much of the processors was to be had, or 0 if that is not known.
	CPUShare float64 `json:"cpu_share,omitempty"`
}

// A Row is one lock.
type Row struct {
	Lock string        `json:"lock"`
	Role workload.Role `json:"role"`
	Runs []Run         `json:"runs"`
	// Timing is the typical one of Timed. Earlier releases stored no Timed, and made only one such run.
	Timing
	Timed []Timing `json:"timed,omitempty"`
}

// A Timing comes from a run that reads the clock round each call. Release is absent where there is no section.
type Timing struct {
	Wait    *Latency `json:"wait,omitempty"`
	Release *Latency `json:"release,omitempty"`
	Round   int      `json:"round,omitempty"` // as a Run's
}

// A Run is one repeat.
type Run struct {
	Ops         int64         `json:"ops"`
	Elapsed     time.Duration `json:"elapsed_ns"`
	CPU         time.Duration `json:"cpu_ns"`
	Allocations uint64        `json:"allocations"`
	Fairness    float64       `json:"fairness"`
	// Round tells which runs of other locks were made beside it. If it is 0, the run's index does.
	Round int `json:"round,omitempty"`
	// Only a run under a Load has these.
	Offered int64    `json:"offered,omitempty"`
	Latency *Latency `json:"latency,omitempty"`
}

// A Latency is how long one kind of call took.
type Latency struct {
	Calls int64         `json:"calls"`
	P50   time.Duration `json:"p50_ns"`
	P99   time.Duration `json:"p99_ns"`
	P999  time.Duration `json:"p99_9_ns"`
	Max   time.Duration `json:"max_ns"`
	// A tenth of the time in these calls was spent in ones of Tail or longer. It is 0 if not known.
	Tail time.Duration `json:"tail_ns,omitempty"`
}

// Empty reports whether nothing was measured.
func (r *Results) Empty() bool {
	return len(r.Tables) == 0 && (r.Survey == nil || len(r.Survey.Series) == 0)
}

// lowest returns the lower of two shares, of which either may be unknown.
func lowest(a, b float64) float64 { return min(cmp.Or(a, b), cmp.Or(b, a)) }

// CPUShare returns the lowest of its groups'.
func (t Table) CPUShare() (share float64) {
	for _, g := range t.Groups {
		share = lowest(share, g.CPUShare)
	}
	return share
}

// CPUShare returns the lowest that was measured.
func (r *Results) CPUShare() (share float64) {
	for _, t := range r.Tables {
		share = lowest(share, t.CPUShare())
	}
	if r.Survey != nil {
		for _, s := range r.Survey.Series {
			share = lowest(share, s.CPUShare)
		}
	}
	return share
}
