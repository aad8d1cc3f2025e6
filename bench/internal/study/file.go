package study

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// WriteJSON writes r as Read reads it.
func (r *Results) WriteJSON(w io.Writer) error {
	e := json.NewEncoder(w)
	e.SetIndent("", "  ")
	return e.Encode(r)
}

const maxFile = 256 << 20

var errTooLarge = fmt.Errorf("it is larger than %d MiB", maxFile>>20)

// Read reads results. A byte-order mark, which a shell's > may add, is fine.
func Read(from io.Reader) (*Results, error) {
	text, err := readText(from)
	if err != nil {
		return nil, err
	}
	var header struct{ Version int }
	if err := json.Unmarshal(text, &header); err != nil {
		return nil, fmt.Errorf("it is not the JSON that -json writes: %w", err)
	}
	if header.Version < saturatedVersion || header.Version > ratesVersion {
		return nil, fmt.Errorf("it has version %d, and this release reads versions %d to %d", header.Version, saturatedVersion, ratesVersion)
	}
	r := new(Results)
	if err := json.Unmarshal(text, r); err != nil {
		return nil, err
	}
	return r, r.check()
}

// readText refuses what it can before it has read much.
func readText(from io.Reader) ([]byte, error) {
	if file, ok := from.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Size() > maxFile {
			return nil, errTooLarge
		}
	}
	in := bufio.NewReader(transform.NewReader(from, unicode.BOMOverride(transform.Nop)))
	start, err := in.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if start = bytes.TrimSpace(start); len(start) > 0 && start[0] != '{' {
		return nil, errors.New("it is not the JSON that -json writes, which starts with {")
	}
	text, err := io.ReadAll(io.LimitReader(in, maxFile+1))
	if len(text) > maxFile {
		return nil, errTooLarge
	}
	return text, err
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
	for _, t := range r.Tables {
		if err := t.check(); err != nil {
			return err
		}
	}
	return nil
}

func (t Table) check() error {
	if len(t.Groups) == 0 {
		return fmt.Errorf("its table %q has no runs", t.Family)
	}
	for _, g := range t.Groups {
		if (g.Load != nil) != t.UnderLoad() {
			return fmt.Errorf("its table %q has groups with a load and without", t.Family)
		}
		if err := g.check(); err != nil {
			return err
		}
	}
	for _, trial := range t.Trials {
		if trial.Load != nil {
			return fmt.Errorf("its table %q has a trial with a load", t.Family)
		}
		if err := trial.check(); err != nil {
			return err
		}
	}
	return nil
}

func (g Group) check() error {
	if g.Goroutines < 1 || len(g.Rows) == 0 {
		return errors.New("it has a group with no goroutines or no rows")
	}
	if l := g.Load; l != nil && (l.PerSecond <= 0 || l.Capacity <= 0 || l.Length <= 0) {
		return errors.New("it has a load with no rate, capacity or length")
	}
	empty := func(run Run) bool {
		return run.Ops <= 0 || run.Elapsed <= 0 || g.Load != nil && (run.Offered <= 0 || run.Latency == nil)
	}
	for _, row := range g.WithControl() {
		if len(row.Runs) == 0 || slices.ContainsFunc(row.Runs, empty) {
			return fmt.Errorf("its row %q lacks operations or time", row.Lock)
		}
	}
	return nil
}
