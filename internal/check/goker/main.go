// Command goker scores the deadlock detector on GoKer, a set of small programs, called
// kernels, that reproduce real concurrency bugs and come with the Go toolchain. Run it
// from the root of the repository:
//
//	go run ./internal/check/goker
//
// It builds the kernels that have a mutex in a temporary module, once for each
// detector, with the import of sync changed. The module fetches go-deadlock, at the
// version that bench uses.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"golang.org/x/sync/errgroup"
)

var (
	timeout  = flag.Duration("timeout", time.Second, "each detector's timeout")
	tries    = flag.Int("tries", 3, "runs of a kernel before it counts as missed, since some hang only on some schedules")
	parallel = flag.Int("parallel", 4, "kernels that run at once")
	matching = flag.String("run", "", "only the kernels whose names match this regular expression")
	only     = flag.String("detectors", "cerrojo,no-timeout,go-deadlock", "of cerrojo, all-checks, no-timeout, go-deadlock, profile and profile+tag")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := score(); err != nil {
		log.Fatal("goker: ", err)
	}
}

func score() error {
	if *timeout <= 0 || *tries < 1 || *parallel < 1 {
		return errors.New("-timeout, -tries and -parallel must be positive")
	}
	names := strings.Split(*only, ",")
	for _, name := range names {
		if _, ok := detectors[name]; !ok {
			return fmt.Errorf("there is no detector %q", name)
		}
	}
	wanted, err := regexp.Compile(*matching)
	if err != nil {
		return fmt.Errorf("-run: %w", err)
	}
	sources, kernels, err := readKernels()
	if err != nil {
		return err
	}
	kernels = slices.DeleteFunc(kernels, func(name string) bool { return !wanted.MatchString(name) })
	dir, err := os.MkdirTemp("", "goker")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()

	var columns [][]string
	for _, name := range names {
		program, err := build(dir, detectors[name], sources)
		if err != nil {
			return err
		}
		column, err := runAll(program, detectors[name], kernels)
		if err != nil {
			return err
		}
		columns = append(columns, column)
	}
	return printTable(names, kernels, columns)
}

func runAll(program string, d detector, kernels []string) ([]string, error) {
	findings := make([]string, len(kernels))
	var group errgroup.Group
	group.SetLimit(*parallel)
	for i, kernel := range kernels {
		group.Go(func() (err error) {
			for try := 0; try < *tries && findings[i] == "" && err == nil; try++ {
				findings[i], err = d.run(program, kernel)
			}
			return err
		})
	}
	return findings, group.Wait()
}

func printTable(names, kernels []string, columns [][]string) error {
	rows := []string{"kernel\t" + strings.Join(names, "\t")}
	for i, row := range kernels {
		for _, column := range columns {
			row += "\t" + column[i]
		}
		rows = append(rows, row)
	}
	total := fmt.Sprintf("reported, of %d", len(kernels))
	for _, column := range columns {
		total += fmt.Sprint("\t", len(slices.DeleteFunc(column, func(finding string) bool { return finding == "" })))
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	if _, err := fmt.Fprintln(table, strings.Join(append(rows, total), "\n")); err != nil {
		return err
	}
	return table.Flush()
}
