package cluster

import (
	"reflect"
	"sync"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// reconnect ends the client's pause between attempts to connect. gRPC makes each pause 1.6
// times the last, whatever waits for it, so by itself it would often come back too late.
// Open connections, and the requests on them, are not touched. A second connection, from the
// client's Dial, would not do: logins, releases and waiters would still wait for the first.
func (s *Session) reconnect() {
	if mu := endpointsLock(s.client); mu != nil {
		mu.RLock()
		defer mu.RUnlock()
		s.client.ActiveConnection().ResetConnectBackoff()
	}
}

// endpointsLock returns the lock that keeps the client's set of connections still, or nil
// if it knows of none. ResetConnectBackoff walks that set without gRPC's own lock (1.83 to
// 1.86), so a change in that instant would end the process.
//
// With etcd's balancer only SetEndpoints changes the set, also for AutoSyncInterval, and
// it holds this lock. A balancer that the user chose may change it at any time.
//
// Neither field is exported. If a new client lacks one, sessions leave its pauses alone,
// and the tests in reconnect_test.go fail.
func endpointsLock(client *clientv3.Client) *sync.RWMutex {
	ownBalancer := field(field(reflect.ValueOf(client.ActiveConnection()), "dopts"), "disableServiceConfig")
	if ownBalancer.Kind() != reflect.Bool || ownBalancer.Bool() {
		return nil
	}
	mu := field(reflect.ValueOf(client), "epMu")
	if !mu.IsValid() || mu.Type() != reflect.TypeFor[*sync.RWMutex]() {
		return nil
	}
	return (*sync.RWMutex)(mu.UnsafePointer())
}

// field returns a field of a struct or of a pointer to one, or the zero Value.
func field(v reflect.Value, name string) reflect.Value {
	if v = reflect.Indirect(v); v.Kind() != reflect.Struct {
		return reflect.Value{}
	}
	return v.FieldByName(name)
}
