package survey

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
)

// rerunVariable holds a request, and makes this program a process that only answers it.
const rerunVariable = "CERROJO_BENCH_RERUN"

// A request names a job, and one of its workloads to rerun.
type request struct {
	Condition, Family, Ours string
	Workload                study.Workload
	Turn                    int
}

// This is not in main, since a user's program and a test have mains of their own, which must not run twice.
func init() {
	text := os.Getenv(rerunVariable)
	if text == "" {
		return
	}
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin) // it closes when the parent has gone
		os.Exit(1)
	}()
	if err := answer(text, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func answer(text string, out io.Writer) error {
	var q request
	if err := json.Unmarshal([]byte(text), &q); err != nil {
		return err
	}
	runtime.GOMAXPROCS(q.Workload.Procs)
	p := Plan{Draws: 1, Procs: q.Workload.Procs, Conditions: []string{q.Condition}, Wanted: func(family, _ string) bool { return family == q.Family }}
	for _, j := range p.jobs() {
		if j.Ours != q.Ours {
			continue
		}
		r, err := j.rerun(context.Background(), q.Workload, q.Turn)
		if err != nil {
			return err
		}
		if _, err := io.WriteString(out, "\n"); err != nil { // another package's init may have printed
			return err
		}
		return json.NewEncoder(out).Encode(r)
	}
	return fmt.Errorf("there is no survey of %q", q.Ours)
}

// rerunFresh is the rerunner that starts a process, so that nothing carries over from earlier runs.
func (j job) rerunFresh(ctx context.Context, load study.Workload, turn int) (r study.Rerun, err error) {
	if j.yours || load.Sections.Write != nil || load.Sections.Read != nil {
		return r, errors.New("a fresh process would not have your locks and sections")
	}
	out, err := ask(ctx, request{j.Condition, j.Family, j.Ours, load, turn})
	if err == nil {
		out = bytes.TrimSpace(out)
		err = json.Unmarshal(out[bytes.LastIndexByte(out, '\n')+1:], &r)
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		cause, _, _ := bytes.Cut(exit.Stderr, []byte("\n"))
		err = fmt.Errorf("%w: %s", err, cause)
	}
	if err != nil {
		return r, fmt.Errorf("a fresh process failed: %w", err)
	}
	return r, nil
}

func ask(ctx context.Context, q request) ([]byte, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	text, err := json.Marshal(q)
	if err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(ctx, self)
	cmd.Env = append(os.Environ(), rerunVariable+"="+string(text))
	if _, err := cmd.StdinPipe(); err != nil {
		return nil, err
	}
	return cmd.Output()
}
