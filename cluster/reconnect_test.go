package cluster_test

import (
	"context"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc"

	"github.com/cerrojo-go/cerrojo/cluster"
)

// If this fails, etcd's client or gRPC has moved a field that endpointsLock looks for.
func TestOnlyAClientWithEtcdsBalancerIsHurried(t *testing.T) {
	w := newWorld(t)
	require.NotNil(t, cluster.EndpointsLock(w.admin))
	require.Nil(t, cluster.EndpointsLock(w.client(w.endpoints, grpc.WithDisableServiceConfig())))
	require.Nil(t, cluster.EndpointsLock(clientv3.NewCtxClient(t.Context())))
}

// Without the lock this ends in "concurrent map iteration and map write", or in a report
// of the race detector. So it does if a new client adds or drops a connection outside that lock.
func TestEndpointsMayChangeWhileTheSessionReconnects(t *testing.T) {
	w := newWorld(t)
	endpoints := make([]string, 8)
	for i := range endpoints {
		p := w.proxy()
		if i%2 == 1 {
			p.cut()
		}
		endpoints[i] = p.endpoints()[0]
	}
	client := w.client(endpoints)
	s := w.open(client, long)
	hold := must(s.Mutex("m").Lock(t.Context()))
	changing, stop := context.WithCancel(t.Context())
	var wg sync.WaitGroup
	wg.Go(func() {
		for changing.Err() == nil {
			s.Reconnect()
		}
	})
	for i := range 200 {
		client.SetEndpoints(endpoints[:1+i%len(endpoints)]...)
	}
	stop()
	wg.Wait()
	w.release(hold)
}
