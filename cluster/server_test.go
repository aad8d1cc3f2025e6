package cluster_test

import (
	"cmp"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	"go.etcd.io/etcd/client/pkg/v3/transport"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/embed"

	"github.com/cerrojo-go/cerrojo/cluster/internal/embedded"
)

// settings are what tests change of a server. With the zero value Debian's etcd has all its
// defaults. The embedded one differs in that it does not sync its log, logs nothing, and has
// no JSON gateway.
type settings struct {
	quota     int64
	tokenLife uint // seconds
	tls       transport.TLSInfo
}

// A launcher starts one member on loopback, which keeps its data under dir.
type launcher func(dir string, s settings) (endpoint string, stop func())

// launch is the etcd of most tests. With the tag faults it is Debian's.
var launch launcher = launchEmbedded

func launchEmbedded(dir string, s settings) (endpoint string, stop func()) {
	etcd := must(embedded.Start(dir, 1, func(c *embed.Config) {
		c.QuotaBackendBytes, c.AuthTokenTTL = s.quota, cmp.Or(s.tokenLife, c.AuthTokenTTL)
		if !s.tls.Empty() {
			c.ClientTLSInfo, c.ListenClientUrls[0].Scheme = s.tls, "https"
		}
	}))
	return etcd.Endpoints[0], etcd.Close
}

// An operator runs an etcd of one test's own. Clients reach it through a proxy, so its
// address outlasts a restart.
type operator struct {
	*world
	settings settings
	dir      string
	front    *proxy
	halt     func()
}

func newOperator(t *testing.T, s settings) *operator {
	t.Parallel()
	o := &operator{settings: s, dir: filepath.Join(t.TempDir(), "data"), front: newProxy(t, "")}
	o.boot()
	t.Cleanup(func() { o.stop() })
	o.world = worldOn(t, o.front.endpoints())
	return o
}

func (o *operator) boot() {
	var endpoint string
	endpoint, o.halt = launch(o.dir, o.settings)
	o.front.redirect(endpoint)
}

func (o *operator) stop() {
	o.front.cut()
	o.halt()
	o.halt = func() {}
}

// backUp copies etcd's data, and returns a function that takes etcd back to that copy.
func (o *operator) backUp() (restore func()) {
	backup := filepath.Join(o.TempDir(), "backup")
	whileDown := func(f func()) {
		o.stop()
		f()
		o.boot()
		o.keys()
	}
	whileDown(func() { must(0, os.CopyFS(backup, os.DirFS(o.dir))) })
	return func() {
		whileDown(func() { must(0, os.RemoveAll(o.dir)); must(0, os.Rename(backup, o.dir)) })
	}
}

const smallQuota = 1 << 20

// fill writes until the store is full, and returns a function that makes room again.
func (o *operator) fill() (empty func()) {
	ctx := o.Context()
	var err error
	for size := 256 << 10; size > 0; size /= 64 {
		for err = nil; err == nil; {
			_, err = o.admin.Put(ctx, "ballast", strings.Repeat("x", size))
		}
	}
	require.ErrorIs(o, err, rpctypes.ErrNoSpace)
	o.until(func() bool { return len(must(o.admin.AlarmList(ctx)).Alarms) > 0 })
	return func() {
		must(o.admin.Compact(ctx, must(o.admin.Delete(ctx, "ballast")).Header.Revision, clientv3.WithCompactPhysical()))
		must(o.admin.Defragment(ctx, o.endpoints[0]))
		o.until(func() bool {
			must(o.admin.AlarmDisarm(ctx, &clientv3.AlarmMember{}))
			return errOf(o.admin.Put(ctx, "ballast", "")) == nil
		})
	}
}

// roomy is a ttl of which a fifth is soon over, and still leaves a slow machine seconds to spare.
const roomy = 40 * time.Second

// requireUsers turns authentication on, with the users root and app.
func (w *world) requireUsers() {
	ctx := w.Context()
	for _, name := range []string{"root", "app"} {
		must(w.admin.UserAdd(ctx, name, name))
		must(w.admin.RoleAdd(ctx, name))
		must(w.admin.UserGrantRole(ctx, name, name))
	}
	own := w.prefix + "/"
	must(w.admin.RoleGrantPermission(ctx, "app", own, clientv3.GetPrefixRangeEnd(own), clientv3.PermissionType(clientv3.PermReadWrite)))
	must(w.admin.AuthEnable(ctx))
}
