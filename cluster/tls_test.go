package cluster_test

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	"go.etcd.io/etcd/client/pkg/v3/transport"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/cerrojo-go/cerrojo/cluster"
	"github.com/cerrojo-go/cerrojo/cluster/internal/embedded"
)

// authority returns a function that issues a certificate for a name, on loopback.
func authority(dir string) func(name string) transport.TLSInfo {
	save := func(name, kind string, der []byte) string {
		path := filepath.Join(dir, name)
		must(0, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
		return path
	}
	draft := func(name string) (*x509.Certificate, *ecdsa.PrivateKey) {
		return &x509.Certificate{
			Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
			NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		}, must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	}
	ca, caKey := draft("authority")
	ca.IsCA, ca.BasicConstraintsValid = true, true
	trusted := save("ca.crt", "CERTIFICATE", must(x509.CreateCertificate(rand.Reader, ca, ca, caKey.Public(), caKey)))
	return func(name string) transport.TLSInfo {
		cert, key := draft(name)
		return transport.TLSInfo{
			CertFile:      save(name+".crt", "CERTIFICATE", must(x509.CreateCertificate(rand.Reader, cert, ca, key.Public(), caKey))),
			KeyFile:       save(name+".key", "EC PRIVATE KEY", must(x509.MarshalECPrivateKey(key))),
			TrustedCAFile: trusted, ClientCertAuth: true,
		}
	}
}

// etcd takes a certificate's common name for the user.
func TestClientCertificates(t *testing.T) {
	issue, ctx := authority(t.TempDir()), t.Context()
	endpoint, stop := launch(t.TempDir(), settings{tls: issue("server")})
	t.Cleanup(stop)
	connect := func(info transport.TLSInfo) *clientv3.Client {
		config := embedded.Config("https://" + endpoint)
		config.TLS = must(info.ClientConfig())
		c := must(clientv3.New(config))
		t.Cleanup(func() { _ = c.Close() })
		return c
	}
	w := &world{TB: t, prefix: "/tls", admin: connect(issue("root"))}
	w.requireUsers()
	app := connect(issue("app"))
	t.Parallel() // only now, since hashing the passwords would starve the other tests

	require.ErrorIs(t, errOf(cluster.Open(ctx, app, "/elsewhere", endless)), rpctypes.ErrPermissionDenied)
	w.until(func() bool { return len(must(w.admin.Leases(ctx)).Leases) == 0 })

	const ttl = roomy / 4
	a, b := w.open(app, ttl), w.open(app, ttl)
	hold := must(a.Semaphore("s", 2).Acquire(ctx, 2))
	waiters := []*call{w.queue(weight(b.Semaphore("s", 2), 1)), w.queue(weight(b.Semaphore("s", 2), 1))}
	renewed := time.After(ttl)

	short, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	stranger := connect(transport.TLSInfo{TrustedCAFile: issue("nobody").TrustedCAFile})
	require.Error(t, errOf(cluster.Open(short, stranger, w.prefix, long)))

	<-renewed
	holders, waiting, err := b.Claims(ctx, "s")
	require.NoError(t, err)
	require.Equal(t, []int{1, 2}, []int{len(holders), len(waiting)})
	require.NoError(t, hold.Context().Err())
	w.release(hold)
	w.release(w.granted(waiters[0]), w.granted(waiters[1]))
}
