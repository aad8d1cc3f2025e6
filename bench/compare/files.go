package compare

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cerrojo-go/cerrojo/bench/internal/options"
	"github.com/cerrojo-go/cerrojo/bench/internal/report"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
)

const standardOutput = "-"

var writers = map[string]func(io.Writer, *study.Results) error{
	"benchfmt": report.Benchfmt,
	"json":     func(w io.Writer, r *study.Results) error { return r.WriteJSON(w) },
	"html":     report.HTML,
	"svg":      report.SVG,
}

func load(path string) (*study.Results, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, cause(err)
	}
	r, err := study.Read(f)
	return r, errors.Join(cause(err), f.Close())
}

// cause drops the path from an error, since the caller quotes it.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// checkOutputs finds out whether each path can be written, and changes no file.
func checkOutputs(outputs map[string]string, from string) error {
	users := map[string]string{}
	input, _ := os.Stat(from) // there may be none
	for _, format := range options.Formats {
		path := outputs[format]
		if path == "" {
			continue
		}
		whole, err := filepath.Abs(path)
		if other := users[whole]; other != "" {
			err = fmt.Errorf("-%s writes there too", other)
		} else if old, _ := os.Stat(path); format != "json" && os.SameFile(old, input) {
			err = errors.New("that would overwrite the results that -from reads")
		} else if err == nil && path != standardOutput {
			err = tryWriting(path)
		}
		if users[whole] = format; err != nil {
			return fmt.Errorf("-%s %q: %w", format, path, cause(err))
		}
	}
	return nil
}

func tryWriting(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		return errors.Join(f.Close(), os.Remove(path))
	}
	if errors.Is(err, fs.ErrExist) {
		if f, err = os.OpenFile(path, os.O_WRONLY, 0); err == nil {
			return f.Close()
		}
	}
	return err
}

// writeOutputs writes every output that it can, and the table unless another has
// taken its place. It spares the files if nothing was measured.
func writeOutputs(r *study.Results, o options.Options, stdout, stderr io.Writer) error {
	var failures []error
	shown := report.Text
	if o.Verbose {
		shown = report.FullText
	}
	for _, format := range options.Formats {
		path := o.Outputs[format]
		if path == standardOutput {
			shown = writers[format]
			if warning := report.Warning(r); warning != "" { // the table would have had it
				_, _ = fmt.Fprintln(stderr, warning)
			}
		} else if path != "" && !r.Empty() {
			if err := writeFile(path, r, writers[format], stderr); err != nil {
				failures = append(failures, fmt.Errorf("-%s %q: %w", format, path, cause(err)))
			}
		}
	}
	return errors.Join(append(failures, shown(stdout, r))...)
}

func writeFile(path string, r *study.Results, write func(io.Writer, *study.Results) error, stderr io.Writer) error {
	var text bytes.Buffer
	if err := write(&text, r); err != nil {
		return err
	}
	if err := os.WriteFile(path, text.Bytes(), 0o666); err != nil {
		return err
	}
	// Under "go -C bench run", a relative path is not where the user stands.
	whole, err := filepath.Abs(path)
	if err == nil {
		_, err = fmt.Fprintf(stderr, "bench: wrote %q\n", whole)
	}
	return err
}
