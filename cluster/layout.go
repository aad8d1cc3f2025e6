package cluster

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"

	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// Version 1 of the keys, which docs/cluster.md describes. Old and new releases share
// a cluster, so a later release must take its turn in these same queues.

func rootOf(prefix string) string { return strings.TrimRight(prefix, "/") + "/v1/" }

func hexOf(id clientv3.LeaseID) string { return fmt.Sprintf("%016x", int64(id)) }

func leaseKey(root string, id clientv3.LeaseID) string { return root + "lease/" + hexOf(id) }

// spareKeys is the prefix of the leases' spare keys. See room.
func spareKeys(root string) string { return root + "spare/" }

func ticketID(lease string, serial uint64) string {
	return lease + "-" + strconv.FormatUint(serial, 10)
}

// serialOf returns the serial in key, if a call of that lease could have written it.
func serialOf(key, root, lease string) (serial uint64, ok bool) {
	id := key[strings.LastIndexByte(key, '/')+1:]
	serial, err := strconv.ParseUint(strings.TrimPrefix(id, lease+"-"), 10, 64)
	return serial, err == nil && id == ticketID(lease, serial) && strings.HasPrefix(key, root+"name/")
}

// sizeOf returns the size of the lock to which key belongs, or 0 for a barrier, and
// whether it is the key of a holder or a waiter. prefix is that of its name.
func sizeOf(prefix, key string) (size int64, isClaim bool, err error) {
	shape, rest, _ := strings.Cut(strings.TrimPrefix(key, prefix), "/")
	kind, number, _ := strings.Cut(shape, "-")
	size, err = strconv.ParseInt(number, 10, 64)
	switch sized := err == nil && size > 0; {
	case shape == "mutex":
		return 1, true, nil
	case shape == "rwmutex":
		return readersSize, true, nil
	case kind == "semaphore" && sized:
		return size, true, nil
	case kind == "barrier" && sized:
		return 0, strings.HasPrefix(rest, "wait/"), nil
	}
	return 0, false, fmt.Errorf("cluster: the key %q is of no known kind", key)
}

func weightOf(kv *mvccpb.KeyValue) (int64, error) {
	weight, err := strconv.ParseInt(string(kv.Value), 10, 64)
	if err != nil || weight < 0 {
		return 0, fmt.Errorf("cluster: the key %q has the value %.40q, which is no weight", kv.Key, kv.Value)
	}
	return weight, nil
}

// A place is the keys of one name, used in one way.
type place struct {
	session *Session
	name    string
	shape   string // the kind and the size
	all     string // the prefix of the name's keys, of any shape
	own     string // the prefix of those of this shape
}

// The escaped name has no slash, so no name's prefix starts with another's.
func (s *Session) place(name, shape string) place {
	all := s.root + "name/" + url.PathEscape(name) + "/"
	return place{s, name, shape, all, all + shape + "/"}
}

// unshared is true while the name has no key of another shape.
func (p place) unshared() []clientv3.Cmp {
	return []clientv3.Cmp{createdAt(p.all, p.own, 0), createdAt(clientv3.GetPrefixRangeEnd(p.own), clientv3.GetPrefixRangeEnd(p.all), 0)}
}

func (p place) everything() clientv3.Op { return clientv3.OpGet(p.all, clientv3.WithPrefix()) }

// check returns an error if key is of another shape.
func (p place) check(key string) error {
	if strings.HasPrefix(key, p.own) {
		return nil
	}
	theirs, _, _ := strings.Cut(strings.TrimPrefix(key, p.all), "/")
	return fmt.Errorf("%w: %q is a %q here and a %q elsewhere", ErrMismatch, p.name, p.shape, theirs)
}

// createdAt is true while key, or each key from it up to end, was made at that revision.
// A missing key counts as made at 0. It fills the comparison in itself, because
// clientv3.Compare and WithRange each copy it by reflection, on every acquisition.
func createdAt(key, end string, revision int64) (c clientv3.Cmp) {
	raw := c.GetCompare()
	raw.Key, raw.RangeEnd = []byte(key), []byte(end)
	raw.Target, raw.TargetUnion = pb.Compare_CREATE, &pb.Compare_CreateRevision{CreateRevision: revision}
	return c
}

// changedAt is true while key was last written at that revision.
func changedAt(key string, revision int64) (c clientv3.Cmp) {
	raw := c.GetCompare()
	raw.Key, raw.Target, raw.TargetUnion = []byte(key), pb.Compare_MOD, &pb.Compare_ModRevision{ModRevision: revision}
	return c
}
