package cluster

import (
	"fmt"
	"net/url"
	"strings"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// Version 1 of the keys, which docs/cluster.md describes. Old and new releases share
// a cluster, so a later release must take its turn in these same queues.

func rootOf(prefix string) string { return strings.TrimRight(prefix, "/") + "/v1/" }

func leaseKey(root string, id clientv3.LeaseID) string {
	return fmt.Sprintf("%slease/%016x", root, int64(id))
}

func ticketID(id clientv3.LeaseID, serial uint64) string {
	return fmt.Sprintf("%016x-%d", int64(id), serial)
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
	empty := func(from, to string) clientv3.Cmp {
		return clientv3.Compare(clientv3.CreateRevision(from), "=", 0).WithRange(to)
	}
	return []clientv3.Cmp{empty(p.all, p.own), empty(clientv3.GetPrefixRangeEnd(p.own), clientv3.GetPrefixRangeEnd(p.all))}
}

// check returns an error if key is of another shape.
func (p place) check(key string) error {
	if strings.HasPrefix(key, p.own) {
		return nil
	}
	theirs, _, _ := strings.Cut(strings.TrimPrefix(key, p.all), "/")
	return fmt.Errorf("%w: %q is a %q here and a %q elsewhere", ErrMismatch, p.name, p.shape, theirs)
}
