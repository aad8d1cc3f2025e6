package cluster

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// An operator or a restore can change a lease's keys while its renewals go on. Two
// loops compare etcd with the roster: one for keys that have gone, and one for keys
// that have come back. They poll, since a watch would cost each acquisition a request,
// and hears nothing of a restore.

// checkHolds ends a hold within a fifth of the ttl of losing its key. It looks more
// often than that, to leave time for the answer.
func (l *lease) checkHolds() {
	for sleep(l.life, l.session.ttl/8) {
		if holds := l.roster.held(); len(holds) > 0 {
			l.check(holds)
		}
	}
}

func (l *lease) check(holds []*Hold) {
	fence, keys := l.fence.Load(), []string{l.key}
	for _, h := range holds {
		keys = append(keys, h.ticket.keys[0])
	}
	found, err := l.session.getEach(l.life, keys)
	if err != nil || !l.fenceStands(fence, found[0].GetModRevision()) {
		return // after a refusal, the next check tries again
	}
	for i, h := range holds {
		if found[1+i].GetCreateRevision() != h.Token() {
			h.lose()
		}
	}
}

// farSweeps is how many turns make one sweep, while all calls wait far back in a queue.
const farSweeps = 120

// sweepStrays sweeps twice a ttl, and at once if there is cause.
func (l *lease) sweepStrays() {
	for turn := rand.N(farSweeps); sleep(l.life, retryPause); turn++ {
		select {
		case <-l.life.Done():
		case <-l.suspect:
			l.check(l.roster.held())
			l.sweep()
		case <-time.After(l.session.ttl / 2):
			if turn%farSweeps == 0 || !l.roster.allFar() {
				l.sweep()
			}
		}
	}
}

// sweep deletes the lease's keys that belong to no call. A restore brings such keys
// back, and so does a copy of a write that lands after its release.
func (l *lease) sweep() {
	s := l.session
	var attached *clientv3.LeaseTimeToLiveResponse
	err := s.retry(l.life, func(ctx context.Context) (err error) {
		attached, err = s.client.TimeToLive(ctx, l.id, clientv3.WithAttachedKeys())
		return err
	})
	if err != nil {
		return // the next sweep tries again
	}
	own := slices.IndexFunc(attached.Keys, func(key []byte) bool { return strings.HasSuffix(string(key), l.key) })
	if own < 0 {
		l.check(nil) // this list can be stale, and that read cannot
		return
	}
	// A client may have a namespace for its keys, and none for its leases.
	namespace := strings.TrimSuffix(string(attached.Keys[own]), l.key)
	for _, full := range attached.Keys {
		key := strings.TrimPrefix(string(full), namespace)
		serial, ours := serialOf(key, s.root, l.hex)
		if ours && l.roster.disown(key, serial) {
			l.evict(time.Now(), key)
		}
	}
}
