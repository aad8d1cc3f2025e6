//go:build faults && linux

package cluster_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/cluster"
)

// firstRelease is the commit that made version 1 of the keys. It has no labels.
const firstRelease = "2e429b5"

var releases = []string{firstRelease, "6c80f8b"}

func command(t testing.TB, dir string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s: %s", args, out)
	return string(out)
}

// buildReplica builds this tree's program against a release, or against this tree for "".
func buildReplica(t *testing.T, release string) (program string) {
	dir, module := t.TempDir(), "."
	if release != "" {
		module = filepath.Join(dir, "cluster")
		command(t, "..", "git", "archive", "-o", filepath.Join(dir, "old.tar"), release, "cluster")
		command(t, dir, "tar", "xf", "old.tar")
		must(0, os.RemoveAll(filepath.Join(module, "internal/replica")))
		must(0, os.CopyFS(filepath.Join(module, "internal/replica"), os.DirFS("internal/replica")))
	}
	program = filepath.Join(dir, "replica")
	command(t, module, "go", "build", "-buildvcs=false", "-o", program, "./internal/replica")
	return program
}

type replica struct {
	in      io.Writer
	ids     atomic.Int64
	answers sync.Map // a channel for each id
}

func (w *world) replica(program string) *replica {
	cmd := exec.Command(program, w.endpoints[0], w.prefix)
	cmd.Stderr = os.Stderr
	in, out := must(cmd.StdinPipe()), must(cmd.StdoutPipe())
	require.NoError(w, cmd.Start())
	r, ended := &replica{in: in}, make(chan struct{})
	go func() {
		defer close(ended)
		for lines := bufio.NewScanner(out); lines.Scan(); {
			id, answer, _ := strings.Cut(lines.Text(), " ")
			c, _ := r.answers.Load(id)
			c.(chan string) <- answer
		}
	}()
	w.Cleanup(func() {
		must(0, in.Close())
		<-ended
		assert.NoError(w, cmd.Wait())
	})
	return r
}

// A request is a call in a replica.
type request struct {
	*call
	to     *replica
	id     string
	answer int64
}

func (r *request) ask(ctx context.Context, command string) (int64, error) {
	c := make(chan string, 1)
	r.to.answers.Store(r.id, c)
	must(fmt.Fprintln(r.to.in, r.id, command))
	select {
	case answer := <-c:
		return strconv.ParseInt(answer, 10, 64) // whose error quotes any other answer
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

func (r *replica) send(start func(acquire) *call, command string) *request {
	q := &request{to: r, id: fmt.Sprint(r.ids.Add(1))}
	q.call = start(func(ctx context.Context) (_ *cluster.Hold, err error) {
		q.answer, err = q.ask(ctx, command)
		return nil, err
	})
	return q
}

// inTurn queues the commands from the two replicas in turn, and requires them to hold group by group.
func (w *world) inTurn(replicas []*replica, groups ...string) {
	var waiting []*request
	for i, command := range strings.Fields(strings.Join(groups, " ")) {
		waiting = append(waiting, replicas[i%2].send(w.queue, command))
	}
	var token int64
	for _, group := range groups {
		holding := waiting[:len(strings.Fields(group))]
		waiting = waiting[len(holding):]
		for _, r := range holding {
			w.granted(r.call)
			require.Greater(w, r.answer, token)
			token = r.answer
		}
		for _, r := range waiting {
			w.blocked(r.call)
		}
		holders, waiters, err := w.session().Claims(w.Context(), "m")
		require.NoError(w, err)
		require.Equal(w, []int{len(holding), len(waiting)}, []int{len(holders), len(waiters)})
		for _, r := range holding {
			must(r.ask(w.Context(), "release"))
		}
	}
}

// It is not parallel, since its builds would starve the tests that keep leases.
func TestEarlierReleasesAndThisShareTheirQueues(t *testing.T) {
	current := buildReplica(t, "")
	for _, release := range releases {
		t.Run(release, func(t *testing.T) { shareQueues(t, buildReplica(t, release), current, release != firstRelease) })
	}
}

func shareQueues(t *testing.T, old, current string, oldHasLabels bool) {
	for _, programs := range [][]string{{old, current}, {current, old}} {
		w := newWorld(t)
		replicas := []*replica{w.replica(programs[0]), w.replica(programs[1])}
		a, b := replicas[0], replicas[1]
		w.inTurn(replicas, "lock", "lock", "lock", "lock")
		w.inTurn(replicas, "read read", "write", "write", "read read read", "write")
		w.inTurn(replicas, "four", "one one one one", "four", "one one")

		holder := a.send(w.queue, "lock")
		w.granted(holder.call)
		require.ErrorContains(t, b.send(w.start, "try").result(), cluster.ErrBusy.Error())
		require.ErrorContains(t, b.send(w.start, "read").result(), cluster.ErrMismatch.Error())
		holders, _, err := w.session().Claims(t.Context(), "m")
		require.NoError(t, err)
		require.Equal(t, programs[0] == old && !oldHasLabels, holders[0].Label == "")
		must(holder.ask(t.Context(), "release"))

		first, last := a.send(w.queue, "await"), b.send(w.start, "await")
		w.granted(first.call)
		w.granted(last.call)
		require.Equal(t, []int64{0, 1}, []int64{first.answer, last.answer})

		must(w.admin.Put(t.Context(), w.prefix+"/counter", "0"))
		each(4, func(id int) {
			for range 50 {
				assert.NoError(t, replicas[id%2].send(w.start, "increment").result())
			}
		})
		require.Equal(t, "200", string(must(w.admin.Get(t.Context(), w.prefix+"/counter")).Kvs[0].Value))
	}
}
