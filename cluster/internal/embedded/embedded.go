// Package embedded runs etcd inside this process, on loopback, for the example and
// the tests. It does not sync its log to disk, so it is for nothing else.
package embedded

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"path/filepath"
	"strings"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/embed"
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
	peers, err := freeURLs(n)
	if err != nil {
		return nil, err
	}
	var initial []string
	for i, peer := range peers {
		initial = append(initial, fmt.Sprintf("m%d=%s", i, &peer))
	}
	failures := make([]error, n)
	var wg sync.WaitGroup
	for i := range n {
		config := embed.NewConfig()
		config.Name, config.InitialCluster = fmt.Sprint("m", i), strings.Join(initial, ",")
		config.Dir, config.UnsafeNoFsync, config.EnableGRPCGateway = filepath.Join(dir, config.Name), true, false
		config.ListenPeerUrls, config.AdvertisePeerUrls = peers[i:i+1], peers[i:i+1]
		config.ListenClientUrls = []url.URL{{Scheme: "http", Host: "127.0.0.1:0"}}
		config.AdvertiseClientUrls = config.ListenClientUrls
		config.TickMs, config.ElectionMs = 50, 500 // which also allows a lease of one second
		config.ZapLoggerBuilder = embed.NewZapLoggerBuilder(zap.NewNop())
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

// freeURLs finds ports for the members, who must know each other's before they start.
func freeURLs(n int) (urls []url.URL, err error) {
	for range n {
		l, failure := net.Listen("tcp", "127.0.0.1:0")
		if failure != nil {
			return nil, failure
		}
		defer func() { err = errors.Join(err, l.Close()) }()
		urls = append(urls, url.URL{Scheme: "http", Host: l.Addr().String()})
	}
	return urls, nil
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
