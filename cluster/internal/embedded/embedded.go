// Package embedded runs etcd inside this process, on loopback, for the example and
// the tests. It does not sync its log to disk, so it is for nothing else.
package embedded

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/url"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"go.etcd.io/etcd/client/pkg/v3/types"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/embed"
	"go.etcd.io/etcd/server/v3/etcdserver/api/membership"
	"go.uber.org/zap"
)

// A Cluster is running members.
type Cluster struct {
	Members   []*embed.Etcd
	Endpoints []string
}

// Start starts n members that keep their data under dir, and waits for a leader.
func Start(dir string, n int, changes ...func(*embed.Config)) (*Cluster, error) {
	c := &Cluster{Members: make([]*embed.Etcd, n), Endpoints: make([]string, n)}
	var peers []url.URL
	var initial []string
	for i := range n {
		address, err := FreeAddress()
		if err != nil {
			return nil, err
		}
		peers = append(peers, url.URL{Scheme: "http", Host: address})
		initial = append(initial, fmt.Sprintf("m%d=%s", i, &peers[i]))
	}
	failures := make([]error, n)
	var wg sync.WaitGroup
	for i := range n {
		config := member(dir, i, peers[i], strings.Join(initial, ","))
		for _, change := range changes {
			change(config)
		}
		wg.Go(func() { failures[i] = c.start(i, config) })
	}
	wg.Wait()
	if err := errors.Join(failures...); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// member keeps etcd's default timeouts and limits, since the tests must meet what users do.
func member(dir string, i int, peer url.URL, initial string) *embed.Config {
	config := embed.NewConfig()
	config.Name, config.InitialCluster = fmt.Sprint("m", i), initial
	config.Dir, config.UnsafeNoFsync, config.EnableGRPCGateway = filepath.Join(dir, config.Name), true, false
	config.ListenPeerUrls, config.AdvertisePeerUrls = []url.URL{peer}, []url.URL{peer}
	config.ListenClientUrls = []url.URL{{Scheme: "http", Host: "127.0.0.1:0"}}
	config.AdvertiseClientUrls = config.ListenClientUrls
	config.ZapLoggerBuilder = embed.NewZapLoggerBuilder(zap.NewNop())
	return config
}

// AddLearner starts a further member that does not vote, and returns its endpoint.
func (c *Cluster) AddLearner(dir string) (endpoint string, err error) {
	address, err := FreeAddress()
	if err != nil {
		return "", err
	}
	i, first, peer := len(c.Members), c.Members[0], url.URL{Scheme: "http", Host: address}
	learner := membership.NewMemberAsLearner("", types.URLs{peer}, "", nil)
	if _, err := first.Server.AddMember(context.Background(), *learner); err != nil {
		return "", err
	}
	config := member(dir, i, peer, fmt.Sprintf("%s,m%d=%s", first.Config().InitialCluster, i, &peer))
	config.ClusterState = embed.ClusterStateFlagExisting
	c.Members, c.Endpoints = append(c.Members, nil), append(c.Endpoints, "")
	err = c.start(i, config)
	return c.Endpoints[i], err
}

func (c *Cluster) start(i int, config *embed.Config) (err error) {
	if c.Members[i], err = embed.StartEtcd(config); err != nil {
		return err
	}
	c.Endpoints[i] = c.Members[i].Clients[0].Addr().String()
	select {
	case <-c.Members[i].Server.ReadyNotify():
		return nil
	case <-time.After(time.Minute):
		return errors.New("etcd did not become ready")
	}
}

const firstPort, portCount = 20000, 12000

var (
	portOffset = rand.Uint64N(portCount)
	portsTried atomic.Uint64
)

// FreeAddress finds a port on loopback for a server that must know it before it starts.
// It stays below those that the kernel hands out, so nobody is given it in the meantime.
func FreeAddress() (string, error) {
	// A child that is forked meanwhile would keep the port until its exec. On some other
	// systems Listen takes this lock itself.
	if runtime.GOOS == "linux" {
		syscall.ForkLock.RLock()
		defer syscall.ForkLock.RUnlock()
	}
	var err error
	for range 100 {
		address := fmt.Sprint("127.0.0.1:", firstPort+(portOffset+portsTried.Add(1))%portCount)
		var l net.Listener
		if l, err = net.Listen("tcp", address); err == nil {
			return address, l.Close()
		}
	}
	return "", err
}

// Close stops the members.
func (c *Cluster) Close() {
	var wg sync.WaitGroup
	for _, m := range c.Members {
		if m != nil {
			wg.Go(m.Close)
		}
	}
	wg.Wait()
}

// Config is that of a client that logs nothing.
func Config(endpoints ...string) clientv3.Config {
	return clientv3.Config{Endpoints: endpoints, Logger: zap.NewNop()}
}
