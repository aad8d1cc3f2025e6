package cluster_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/embed"

	"github.com/cerrojo-go/cerrojo/cluster"
	"github.com/cerrojo-go/cerrojo/cluster/internal/embedded"
)

func threeMembers(t *testing.T) (w *world, stopLeader func()) {
	// A member that has stopped still answers its peers until it is closed, and hangs on its
	// closed store when they ask for its version. So they reach it through a proxy, which goes first.
	var peers []*proxy
	etcd := must(embedded.Start(t.TempDir(), 3, func(c *embed.Config) {
		address := must(embedded.FreeAddress())
		c.ListenPeerUrls = []url.URL{{Scheme: "http", Host: address}}
		peers = append(peers, proxyAt(t, c.AdvertisePeerUrls[0].Host, address))
	}))
	t.Cleanup(func() {
		for _, p := range peers {
			p.cut()
		}
		etcd.Close()
	})
	return worldOn(t, etcd.Endpoints), func() {
		for i, m := range etcd.Members {
			if m.Server.Leader() == m.Server.MemberID() {
				peers[i].cut()
				m.Server.HardStop() // without passing the leadership on
				m.Close()
				etcd.Members[i] = nil
				return
			}
		}
		t.Error("there is no leader")
	}
}

// It is not parallel, since members that are starved of CPU hold one election after another.
func TestChangeOfLeader(t *testing.T) {
	w, stopLeader := threeMembers(t)
	a, b := w.open(w.client(w.endpoints), 10*time.Second), w.open(w.client(w.endpoints), 10*time.Second)
	holder := must(a.Mutex("m").Lock(t.Context()))
	waiter, first := w.queue(b.Mutex("m").Lock), w.queue(party(b.Barrier("b", 2)))
	stopLeader()
	must(a.Barrier("b", 2).Await(t.Context()))
	w.granted(first)
	require.NoError(t, holder.Context().Err())
	w.blocked(waiter)
	w.release(holder)
	require.Greater(t, w.granted(waiter).Token(), holder.Token())
}

const holderVariable = "CERROJO_TEST_HOLDER"

func holdUntilKilled(settings string) {
	ctx := context.Background()
	prefix, endpoint, _ := strings.Cut(settings, " ")
	s := must(cluster.Open(ctx, must(clientv3.New(embedded.Config(endpoint))), prefix, 3*time.Second))
	must(s.Mutex("m").Lock(ctx))
	go func() { _, _ = s.Barrier("b", 3).Await(ctx) }()
	fmt.Println("holding")
	_, _ = io.Copy(io.Discard, os.Stdin) // so that it ends with the test in any case
}

func TestKilledProcessFreesItsHoldsAndBreaksItsBarrier(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	cmd := exec.CommandContext(t.Context(), must(os.Executable()))
	cmd.Env = append(os.Environ(), holderVariable+"="+w.prefix+" "+w.endpoints[0])
	out := must(cmd.StdoutPipe())
	must(cmd.StdinPipe())
	require.NoError(t, cmd.Start())
	require.Equal(t, "holding\n", must(bufio.NewReader(out).ReadString('\n')))
	w.untilKeys(3)

	s := w.session()
	waiter, other := w.queue(s.Mutex("m").Lock), w.queue(party(s.Barrier("b", 3)))
	lease := clientv3.LeaseID(w.keys().Kvs[0].Lease)
	require.EqualValues(t, 3, must(w.admin.TimeToLive(t.Context(), lease)).GrantedTTL)
	require.NoError(t, cmd.Process.Kill())
	require.Error(t, cmd.Wait())
	w.granted(waiter)
	require.Equal(t, cluster.ErrBroken, other.result())
}
