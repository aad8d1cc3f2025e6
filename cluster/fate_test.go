package cluster_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/cerrojo-go/cerrojo/cluster"
)

// These tests pin what we rely on in the etcd and gRPC of go.mod.

const etcdServer = "go.etcd.io/etcd/server/v3/"

// source returns the text of a package, without its tests.
func source(t *testing.T, pkg string) string {
	dir, err := exec.CommandContext(t.Context(), "go", "list", "-find", "-f", "{{.Dir}}", pkg).Output()
	require.NoError(t, err, pkg)
	var text strings.Builder
	for _, file := range must(filepath.Glob(filepath.Join(strings.TrimSpace(string(dir)), "*.go"))) {
		if !strings.HasSuffix(file, "_test.go") {
			text.Write(must(os.ReadFile(file)))
		}
	}
	return text.String()
}

// etcdErrors returns the errors that etcd declares, as they travel: those of its API, and
// those of the packages that serve requests, which go as Unknown unless it translates them.
func etcdErrors(t *testing.T) (all []error) {
	api := source(t, "go.etcd.io/etcd/api/v3/v3rpc/rpctypes")
	declared := regexp.MustCompile(`ErrGRPC\w+ += status\.Error\(codes\.(\w+), (".*")\)`).FindAllStringSubmatch(api, -1)
	require.Len(t, declared, strings.Count(api, "codes.")-strings.Count(api, "codes.Code"), "some are declared in a new way")
	for _, m := range declared {
		code := codes.OK
		for code.String() != m[1] {
			code++
		}
		all = append(all, status.Error(code, must(strconv.Unquote(m[2]))))
	}
	translations := source(t, etcdServer+"etcdserver/api/v3rpc")
	for _, pkg := range []string{"etcdserver/errors", "auth", "lease", "lease/leasehttp", "storage/mvcc"} {
		declared := regexp.MustCompile(`\b(Err\w+) += errors\.New\((".*")\)`).FindAllStringSubmatch(source(t, etcdServer+pkg), -1)
		require.NotEmpty(t, declared, pkg)
		for _, m := range declared {
			if !strings.Contains(translations, filepath.Base(pkg)+"."+m[1]+":") {
				all = append(all, status.Error(codes.Unknown, must(strconv.Unquote(m[2]))))
			}
		}
	}
	return all
}

func TestEveryErrorOfEtcdHasAFate(t *testing.T) {
	all := etcdErrors(t)
	require.Greater(t, len(all), 70)
	for _, err := range all {
		assert.True(t, cluster.HasFate(rpctypes.ErrorDesc(err)), "decide in fate.go whether this passes: %v", err)
		assert.Equal(t, cluster.Transient(err), cluster.Transient(rpctypes.Error(err)), "the client's form of %v", err)
		if status.Code(err) == codes.Unavailable {
			assert.True(t, cluster.Transient(err), err)
		}
	}
}

func TestWitnessSeesEveryResendOfTheClient(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	// etcd has applied nothing when it answers so, and a resend is the only copy.
	harmless := []error{rpctypes.ErrGRPCInvalidAuthToken, rpctypes.ErrGRPCAuthOldRevision, rpctypes.ErrGRPCNotSupportedForLearner}
	failures := etcdErrors(t)
	for code := codes.OK; code <= codes.Unauthenticated; code++ {
		failures = append(failures, status.Error(code, "from a proxy")) // the first is nil
	}
	for _, endpoints := range [][]string{w.endpoints, slices.Concat(w.endpoints, w.proxy().endpoints())} {
		var failure error
		var sends int
		client := w.client(endpoints, around(func(ctx context.Context, _ string, send func(context.Context) error) error {
			sends++
			if sends == 1 && failure != nil {
				return failure
			}
			return send(ctx)
		}))
		for _, failure = range failures {
			sends = 0
			var err error
			seen := cluster.Witnessed(t.Context(), func(ctx context.Context) {
				_, err = client.Txn(ctx).Then(clientv3.OpPut(w.prefix, "")).Commit()
			})
			if !slices.ContainsFunc(harmless, func(h error) bool { return status.Convert(h).Message() == status.Convert(failure).Message() }) {
				assert.Equal(t, sends > 1, seen, "after %v the client sent %d copies, and returned %v", failure, sends, err)
			}
		}
	}
}
