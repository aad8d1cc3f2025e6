//go:build faults && linux

package cluster_test

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/cluster"
)

// These tests follow the runbook in docs/cluster.md, with etcd's own programs.

func (w *world) etcdctl(args ...string) string {
	w.Helper()
	return command(w, "", append([]string{"env", "-i", must(exec.LookPath("etcdctl")), "--command-timeout=30s", "--dial-timeout=30s", "--endpoints", w.endpoints[0]}, args...)...)
}

func TestFreeingAStuckLock(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	stuck := must(w.labelled("stuck").Mutex("m").Lock(t.Context()))
	waiter := w.queue(w.session().Mutex("m").Lock)
	oldest := w.etcdctl("get", "--prefix", w.prefix+"/v1/name/m/", "--sort-by=CREATE", "--keys-only")[len(w.prefix+"/v1/name/m/mutex/"):]
	lease := oldest[:16]
	require.Equal(t, "stuck\n", w.etcdctl("get", w.prefix+"/v1/lease/"+lease, "--print-value-only"))
	w.etcdctl("lease", "revoke", lease)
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
