package cluster

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// Otherwise a far waiter would begin its hold with as little as half the ttl to outlast an outage.
func TestRestEndsAsSoonAsSomethingReliesOnTheLease(t *testing.T) {
	const ttl = 80 * time.Second
	enrol := func(l *lease) *ticket {
		call := &ticket{lease: l}
		l.roster.enrol(call, func(string) []string { return nil })
		return call
	}
	comesNear := func(call *ticket) { call.lease.roster.setFar(call, false) }
	for name, c := range map[string]struct {
		event    func(far *ticket)
		at, want time.Duration
	}{
		"nothing":         {func(*ticket) {}, 21 * time.Second, ttl / 2},
		"its turn":        {comesNear, 21 * time.Second, 21 * time.Second},
		"its turn, early": {comesNear, time.Second, ttl / renewalsPerTTL},
		"another call":    {func(far *ticket) { enrol(far.lease) }, 21 * time.Second, 21 * time.Second},
		"LeaseContext":    {func(far *ticket) { far.lease.session.LeaseContext() }, 21 * time.Second, 21 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := &Session{client: clientv3.NewCtxClient(t.Context()), ttl: ttl}
				l, began := &lease{session: s, life: t.Context(), roster: newRoster()}, time.Now()
				l.until.Store(new(began.Add(ttl)))
				s.current.Store(l)
				far := enrol(l)
				l.roster.setFar(far, true)
				time.AfterFunc(c.at, func() { c.event(far) })
				l.rest(began)
				require.Equal(t, c.want, time.Since(began))
			})
		})
	}
}
