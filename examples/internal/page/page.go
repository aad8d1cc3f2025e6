// Package page writes the results of a lesson as one HTML file that needs no other.
// All text goes through html/template, so a student's names and source stay text.
package page

import (
	"bytes"
	_ "embed" // for the template
	"fmt"
	"html/template"
	"os"
)

// A Page is one topic.
type Page struct {
	Title    string
	Sections []Section
}

// A Section is one variant.
type Section struct {
	Name, Shows, Why string
	Cases            []Case
}

// A Case is one result. A trace or a diagram is shown in place of the evidence.
type Case struct {
	Title, Grade, Result, Evidence string
	Trace                          *Trace
	Diagram                        *Diagram
}

//go:embed page.html
var source string

// WriteFile writes the page.
func (p Page) WriteFile(name string) error {
	var html bytes.Buffer
	err := template.Must(template.New("page").Parse(source)).Execute(&html, p)
	if err == nil {
		err = os.WriteFile(name, html.Bytes(), 0o666)
	}
	if err != nil {
		return fmt.Errorf("cannot write the page: %w", err)
	}
	return nil
}
