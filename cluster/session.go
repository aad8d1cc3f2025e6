package cluster

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
)

const (
	minTTL, maxTTL = time.Second, 24 * time.Hour
	maxName        = 512 // bytes, also of a prefix
)

// A Session is one process's presence in a cluster: a lease that it keeps alive,
// and to which all its keys belong. One is enough for a process, and it is safe for
// concurrent use. If the lease is lost, so are its holds and waits, and the next
// call takes a new one.
type Session struct {
	client *clientv3.Client
	root   string
	ttl    time.Duration
	label  string

	life    context.Context // ends with Close, or with the client
	end     context.CancelCauseFunc
	current atomic.Pointer[lease]
	renewal chan struct{} // held while a lease is granted
	leases  sync.Map      // its keys are the ids that have not been revoked: the current one, and lost ones

	watchStream atomic.Int64                  // see watch.open
	wakeUp      atomic.Pointer[chan struct{}] // see wakeWaiters

	mu    sync.Mutex // orders spawn and Close
	tasks sync.WaitGroup
}

// Open starts a session. Sessions share their locks if they have the same prefix, under
// which all their keys lie. If the process dies, its holds are freed after ttl, which
// is whole seconds from 1 s to 24 h; etcd may lengthen a short ttl. ctx limits only
// this call. The caller still owns the client, and should close it after the session:
// closing the client first ends the session with [ErrClosed], and leaves its keys to expire.
//
// While a renewal of the lease is late, the session cuts short the client's pauses
// between attempts to connect. It changes nothing else about the client.
//
// The session's label is the host's name and the process id, as in "web-3:4711".
func Open(ctx context.Context, client *clientv3.Client, prefix string, ttl time.Duration) (*Session, error) {
	return OpenAs(ctx, client, prefix, ttl, defaultLabel())
}

// OpenAs is [Open] with a label of the caller's choice, such as the address at which
// a leader serves. Others see it in each [Claim] of the session. It is UTF-8 text on
// one line, without control characters, of 1 to [MaxLabel] bytes. It need not be unique.
func OpenAs(ctx context.Context, client *clientv3.Client, prefix string, ttl time.Duration, label string) (*Session, error) {
	ctx = steadied(ctx)
	if client == nil {
		panic("cluster: nil client")
	}
	if ttl < minTTL || ttl > maxTTL || ttl%time.Second != 0 {
		return nil, fmt.Errorf("cluster: the ttl is %v, want whole seconds from %v to %v", ttl, minTTL, maxTTL)
	}
	if err := cmp.Or(checkName("prefix", prefix), checkLabel(label)); err != nil {
		return nil, err
	}
	s := &Session{client: client, root: rootOf(prefix), ttl: ttl, label: label, renewal: make(chan struct{}, 1)}
	s.wakeUp.Store(new(make(chan struct{})))
	// A child of the client's context would end with its cause, which looks like a Release.
	s.life, s.end = context.WithCancelCause(context.WithoutCancel(client.Ctx()))
	stop := context.AfterFunc(client.Ctx(), s.followClient)
	context.AfterFunc(s.life, func() { stop() })
	if _, err := s.lease(ctx); err != nil {
		s.end(ErrClosed)
		return nil, err
	}
	return s, nil
}

func checkName(what, name string) error {
	if name == "" || len(name) > maxName {
		return fmt.Errorf("cluster: the %s has %d bytes, want 1 to %d", what, len(name), maxName)
	}
	return nil
}

// LeaseContext returns a context that ends when the session's present lease may have
// been lost, with the cause [ErrLost], or at Close, with [ErrClosed]. All the session's
// holds and waits end with it. The next call that needs a lease takes a new one, and
// from then on LeaseContext returns a new context.
func (s *Session) LeaseContext() context.Context {
	l := s.current.Load()
	l.observed.Store(true)
	signal(l.roster.stirred)
	l.alive() // which ends a reprieve
	return leased{l.life, l}
}

// Close ends the contexts of the session's holds, fails its waits with [ErrClosed], and
// releases all its holds at once. So stop using whatever those holds protect before you
// call it. If it cannot reach etcd before ctx is done it returns an error, and the keys
// go when the lease expires. It is safe to repeat.
func (s *Session) Close(ctx context.Context) (err error) {
	ctx = steadied(ctx)
	s.mu.Lock()
	s.end(ErrClosed)
	s.mu.Unlock()
	s.tasks.Wait()
	for id := range s.leases.Range {
		err = cmp.Or(err, s.revoke(ctx, id.(clientv3.LeaseID)))
	}
	return err
}

// spawn runs each task in a goroutine that Close waits for, unless the session is closed.
func (s *Session) spawn(tasks ...func()) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.life.Err() != nil {
		return false
	}
	for _, task := range tasks {
		s.tasks.Go(task)
	}
	return true
}

// lease returns a lease that is alive.
func (s *Session) lease(ctx context.Context) (*lease, error) {
	if err := s.usable(ctx); err != nil {
		return nil, err
	}
	if l := s.current.Load(); l != nil && l.alive() {
		return l, nil
	}
	bound, cancel := within(ctx, s.life)
	defer cancel()
	select {
	case s.renewal <- struct{}{}:
		defer func() { <-s.renewal }()
	case <-bound.Done():
		return nil, s.usable(ctx)
	}
	if l := s.current.Load(); l != nil && l.alive() {
		return l, nil
	}
	l, err := s.grant(bound)
	if err != nil {
		return nil, cmp.Or(s.usable(ctx), err)
	}
	s.current.Store(l)
	return l, nil
}

// followClient ends the session if its client is closed. Whoever looks at the session
// calls it first, as the client's own notice comes from another goroutine.
func (s *Session) followClient() {
	if s.client.Ctx().Err() != nil {
		s.end(ErrClosed)
	}
}

func (s *Session) usable(ctx context.Context) error {
	s.followClient()
	err := ctx.Err()
	if err == nil && s.life.Err() != nil {
		return ErrClosed
	}
	return err
}
