// Package page writes the stepping page: one HTML file, on which the reader is the
// scheduler of one or more explored programs.
//
// The file is a fixed script and style, and the Page as JSON. The script puts text into
// text nodes only, so names and source cannot become markup.
package page

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// A Page is a topic, or one program.
type Page struct {
	Title    string
	Sections []Section
}

// A Section is some cases that belong side by side.
type Section struct {
	Name, Shows, Why string
	Cases            []Case
}

// A Case is one result, and the program to step through if it has one.
type Case struct {
	Title, Grade, Result, Evidence string
	Picture                        string // an SVG document
	Situation                      string // which of the case's programs Graph is
	Graph                          *sched.Graph
}

// MarshalJSON compresses the graph, whose states repeat each other.
func (c Case) MarshalJSON() ([]byte, error) {
	type plain Case
	var packed bytes.Buffer
	if c.Graph != nil {
		w := gzip.NewWriter(&packed)
		if err := json.NewEncoder(w).Encode(c.Graph); err != nil {
			return nil, err
		}
		if err := w.Close(); err != nil {
			return nil, err
		}
	}
	return json.Marshal(struct {
		plain
		Graph []byte
	}{plain(c), packed.Bytes()})
}

//go:embed page.html page.css walk.js stepper.js page.js
var files embed.FS

func read(names ...string) string {
	var all strings.Builder
	for _, name := range names {
		text, _ := files.ReadFile(name) // it is embedded
		all.Write(text)
	}
	return strings.ReplaceAll(all.String(), "\r\n", "\n") // as a browser does before it checks the hash
}

// WriteFile writes the page.
func (p Page) WriteFile(name string) error {
	data, err := json.Marshal(p) // it escapes <, > and &, so no text can end the element
	if err == nil {
		script := read("walk.js", "stepper.js", "page.js")
		hash := sha256.Sum256([]byte(script))
		html := strings.NewReplacer(
			"{{hash}}", base64.StdEncoding.EncodeToString(hash[:]),
			"{{style}}", read("page.css"),
			"{{data}}", string(data),
			"{{script}}", script,
		).Replace(read("page.html"))
		err = os.WriteFile(name, []byte(html), 0o666)
	}
	if err != nil {
		return fmt.Errorf("cannot write the page: %w", err)
	}
	return nil
}
