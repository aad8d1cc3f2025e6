// Package study measures families of locks under one workload, and draws
// conclusions from what it measured.
package study

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// Version is that of the JSON below. Users keep these files: every later release
// must read each earlier version whole.
const Version = 1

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
}

// A Group is a family at one count of goroutines. Its first row is the baseline.
type Group struct {
	Goroutines int      `json:"goroutines"`
	Rows       []Row    `json:"rows"`
	LeftOut    []string `json:"left_out,omitempty"` // locks that cannot run this workload
	// CPUShare is how much of the processors was to be had, or 0 if that is not known.
	CPUShare float64 `json:"cpu_share,omitempty"`
}

// A Row is one lock.
type Row struct {
	Lock string        `json:"lock"`
	Role workload.Role `json:"role"`
	Runs []Run         `json:"runs"`
	// These come from a run of their own. Release is absent where there is no section.
	Wait    *Latency `json:"wait,omitempty"`
	Release *Latency `json:"release,omitempty"`
}

// A Run is one repeat.
type Run struct {
	Ops         int64         `json:"ops"`
	Elapsed     time.Duration `json:"elapsed_ns"`
	CPU         time.Duration `json:"cpu_ns"`
	Allocations uint64        `json:"allocations"`
	Fairness    float64       `json:"fairness"`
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

// WriteJSON writes r as Read reads it.
func (r *Results) WriteJSON(w io.Writer) error {
	e := json.NewEncoder(w)
	e.SetIndent("", "  ")
	return e.Encode(r)
}

const maxFile = 256 << 20

// Read reads results. A byte-order mark, which a shell's > may add, is fine.
func Read(from io.Reader) (*Results, error) {
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(from, unicode.BOMOverride(transform.Nop)), maxFile+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxFile {
		return nil, fmt.Errorf("it is larger than %d MiB", maxFile>>20)
	}
	var header struct{ Version int }
	if err := json.Unmarshal(bytes.TrimSpace(text), &header); err != nil {
		return nil, fmt.Errorf("it is not the JSON that -json writes: %w", err)
	}
	if header.Version != Version {
		return nil, fmt.Errorf("it has version %d, and this release reads version %d", header.Version, Version)
	}
	r := new(Results)
	if err := json.Unmarshal(text, r); err != nil {
		return nil, err
	}
	return r, r.check()
}

// Empty reports whether nothing was measured.
func (r *Results) Empty() bool {
	return len(r.Tables) == 0 && (r.Survey == nil || len(r.Survey.Series) == 0)
}

func (r *Results) check() error {
	if r.Empty() {
		return errors.New("it has no runs to report")
	}
	if r.Survey != nil {
		for _, s := range r.Survey.Series {
			if s.hollow() {
				return fmt.Errorf("its survey of %q lacks draws, goroutines or times", s.Ours)
			}
		}
	}
	empty := func(run Run) bool { return run.Ops <= 0 || run.Elapsed <= 0 }
	for _, t := range r.Tables {
		if len(t.Groups) == 0 {
			return fmt.Errorf("its table %q has no runs", t.Family)
		}
		for _, g := range t.Groups {
			if g.Goroutines < 1 || len(g.Rows) == 0 {
				return errors.New("it has a group with no goroutines or no rows")
			}
			for _, row := range g.Rows {
				if len(row.Runs) == 0 || slices.ContainsFunc(row.Runs, empty) {
					return fmt.Errorf("its row %q lacks operations or time", row.Lock)
				}
			}
		}
	}
	return nil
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
