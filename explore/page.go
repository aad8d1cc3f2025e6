package explore

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/cerrojo-go/cerrojo/internal/page"
	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// Page also writes an HTML file on which the reader is the scheduler: it has each
// goroutine's source and current line, the Vars, the primitives that have a
// [Program.Name], and a button for each step that is possible. It needs no server and no
// network.
//
// The page has up to 5,000 states of the program. Past that it has those nearest to the
// start and the schedule that failed or was replayed, and says so. It keeps to
// Preemptions(0), but to no other bound.
//
// If the file cannot be written, Run returns an error beside its result.
func Page(file string) Option {
	return Option{func(c *sched.Config) error {
		if file == "" || strings.HasSuffix(file, ".go") {
			return errors.New("explore: Page needs the name of the file to write, such as steps.html")
		}
		c.Page = file
		return nil
	}}
}

func writePage(file string, r Result, graph *sched.Graph) error {
	c := page.Case{Result: r.String(), Graph: graph}
	if r.Failure != nil {
		c.Result, c.Evidence = r.Failure.Kind.String(), r.String()
	}
	title := strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
	if err := (page.Page{Title: title, Sections: []page.Section{{Cases: []page.Case{c}}}}).WriteFile(file); err != nil {
		return fmt.Errorf("explore: %w", err)
	}
	return nil
}
