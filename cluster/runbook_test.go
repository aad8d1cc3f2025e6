//go:build faults && linux

package cluster_test

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/cerrojo-go/cerrojo/cluster"
)

// These tests follow the runbook in docs/cluster.md, with etcd's own programs.

func (w *world) etcdctl(args ...string) string {
	w.Helper()
	return command(w, "", append([]string{"env", "-i", must(exec.LookPath("etcdctl")), "--command-timeout=30s", "--dial-timeout=30s", "--endpoints", w.endpoints[0]}, args...)...)
}

// printed returns the first block of code under a heading of the manual.
func printed(t testing.TB, heading string) string {
	_, section, _ := strings.Cut(string(must(os.ReadFile("../docs/cluster.md"))), "# "+heading+"\n")
	block := regexp.MustCompile("(?s)```\\w+\n(.*?)\n```").FindStringSubmatch(section)
	require.NotNil(t, block, heading)
	return block[1]
}

// shell runs lines of the manual on the world's etcd, with a value for each word in capitals.
func (w *world) shell(lines string, wordsAndValues ...string) string {
	w.Helper()
	return command(w, "", "env", "-i", "PATH="+os.Getenv("PATH"), "ETCDCTL_ENDPOINTS="+w.endpoints[0],
		"ETCDCTL_COMMAND_TIMEOUT=30s", "ETCDCTL_DIAL_TIMEOUT=30s", "sh", "-ec", strings.NewReplacer(wordsAndValues...).Replace(lines))
}

func TestManualPrintsTheExampleThatRuns(t *testing.T) {
	require.Contains(t, string(must(os.ReadFile("example_test.go"))), printed(t, "Guard your writes"))
}

func TestRecoveringAFullStore(t *testing.T) {
	const quota = 8 * smallQuota
	o, ctx := newOperator(t, settings{quota: quota}), t.Context()
	s := o.session()
	hold := must(s.Mutex("kept").Lock(ctx))
	// Locks fill a store with many small revisions, which take etcd a while to compact.
	var puts []clientv3.Op
	for i := range 128 {
		puts = append(puts, clientv3.OpPut(fmt.Sprint(i), ""))
	}
	for full := false; !full; {
		full = errOf(o.admin.Txn(ctx).Then(puts...).Commit()) != nil
	}
	o.until(func() bool { return len(must(o.admin.AlarmList(ctx)).Alarms) > 0 })
	require.ErrorIs(t, errOf(s.Mutex("new").Lock(ctx)), rpctypes.ErrNoSpace)
	recipe := printed(t, "A full store")
	status := regexp.MustCompile("from: (.*)").FindStringSubmatch(recipe)[1]
	revision := regexp.MustCompile(`"revision":(\d+)`).FindStringSubmatch(o.shell(status))[1]
	o.shell(recipe, "REVISION", revision)
	require.Less(t, must(o.admin.Status(ctx, o.endpoints[0])).DbSize, int64(quota/8))
	o.release(must(s.Mutex("new").Lock(ctx)), hold)
}

func TestFreeingAStuckLock(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	stuck := must(w.labelled("stuck").Mutex("m").Lock(t.Context()))
	waiter := w.queue(w.session().Mutex("m").Lock)
	steps := strings.Split(printed(t, "Freeing a stuck lock"), "\n")
	require.Len(t, steps, 3)
	oldest := strings.Fields(w.shell(steps[0], "PREFIX", w.prefix, "NAME", "m"))[0]
	lease, _, _ := strings.Cut(path.Base(oldest), "-")
	require.Equal(t, "stuck\n", w.shell(steps[1], "PREFIX", w.prefix, "LEASE", lease))
	w.shell(steps[2], "LEASE", lease)
	w.granted(waiter)
	w.lostWithin(stuck.Context(), long/5)
}

func TestSnapshotRestore(t *testing.T) {
	o, ctx := newOperator(t, settings{}), t.Context()
	s, file := o.open(o.client(o.endpoints), roomy), filepath.Join(t.TempDir(), "snapshot")
	kept, released := must(s.Mutex("kept").Lock(ctx)), must(s.Mutex("released").Lock(ctx))
	o.etcdctl("snapshot", "save", file)
	later := must(s.Mutex("later").Lock(ctx))
	o.release(released)
	o.stop()
	must(0, os.RemoveAll(o.dir))
	o.etcdctl("snapshot", "restore", file, "--data-dir", filepath.Join(o.dir, "m0"), "--name=m0",
		"--initial-cluster=m0=http://127.0.0.1:1", "--initial-advertise-peer-urls=http://127.0.0.1:1") // a lone member calls no peer
	o.boot()
	require.False(t, o.held(later))
	o.lostWithin(later.Context(), roomy/5)
	o.release(o.granted(o.start(o.session().Mutex("released").Lock)))
	require.NoError(t, kept.Context().Err())
	o.release(kept)
}

func TestEtcdctlLockDoesNotExcludeUs(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	hold := must(w.session().Mutex("m").Lock(t.Context()))
	cmd := exec.CommandContext(t.Context(), "etcdctl", "--dial-timeout=30s", "--endpoints", w.endpoints[0], "lock", "m")
	cmd.Env = []string{}
	out := must(cmd.StdoutPipe())
	require.NoError(t, cmd.Start())
	require.Regexp(t, "^m/", must(bufio.NewReader(out).ReadString('\n')), "it holds")
	require.True(t, w.held(hold))
	require.NoError(t, cmd.Process.Kill())
	require.Error(t, cmd.Wait())
}

func TestBehindTheGRPCProxy(t *testing.T) {
	t.Parallel()
	w, ctx := newWorld(t), t.Context()
	dir, address := t.TempDir(), freeAddress()
	front := startProcess(dir, address, "grpc-proxy", "start", "--endpoints", w.endpoints[0], "--listen-addr", address, "--advertise-client-url", address, "--data-dir", dir).listening()
	t.Cleanup(front.stop)
	const ttl = roomy / 2
	m := w.open(w.client([]string{address}), ttl).RWMutex("m")
	writer := must(m.Lock(ctx))
	readers := []*call{w.queue(m.RLock), w.queue(m.RLock)} // whose watches the proxy joins into one
	time.Sleep(ttl)
	require.NoError(t, writer.Context().Err())
	must(w.admin.Delete(ctx, string(w.keys().Kvs[0].Key)))
	for _, r := range readers {
		require.Greater(t, w.granted(r).Token(), writer.Token())
	}
	require.False(t, w.held(writer))
	w.lost(writer.Context())
}

// A leader that wakes may revoke leases that the new leader has renewed, so the waiter
// may come to hold or not. The token and Held exclude either way.
func TestFrozenLeader(t *testing.T) {
	t.Parallel()
	ctx, members := t.Context(), startMembers(t.TempDir(), 3, settings{})
	var endpoints []string
	for _, m := range members {
		t.Cleanup(m.stop)
		endpoints = append(endpoints, m.endpoint)
	}
	all, leader := worldOn(t, endpoints), -1
	all.until(func() bool {
		leader = slices.IndexFunc(endpoints, func(endpoint string) bool {
			status, err := all.admin.Status(ctx, endpoint)
			return err == nil && status.Leader == status.Header.MemberId
		})
		return leader >= 0
	})
	w := worldOn(t, slices.Delete(slices.Clone(endpoints), leader, leader+1))
	const ttl = roomy / 4
	hold := must(w.open(w.client(w.endpoints), ttl).Mutex("m").Lock(ctx))
	waiter := w.queue(w.open(w.client(w.endpoints), endless).Mutex("m").Lock)

	require.NoError(t, members[leader].Signal(syscall.SIGSTOP))
	time.Sleep(ttl * 3 / 2)
	require.NoError(t, members[leader].Signal(syscall.SIGCONT))
	select {
	case <-waiter.done:
		t.Log("the lease was lost")
		w.lost(hold.Context())
	case <-time.After(ttl / 2):
		require.Contains(t, []error{nil, cluster.ErrLost}, hold.Release(ctx))
	}
	require.Greater(t, w.granted(waiter).Token(), hold.Token())
	require.False(t, w.held(hold))
	require.True(t, w.held(waiter.hold))
}
