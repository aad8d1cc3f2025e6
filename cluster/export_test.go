package cluster

import "context"

// HasFate reports whether the table of etcd's errors has one with this text.
func HasFate(text string) bool { return fates[text] != 0 }

var Transient, EndpointsLock = transient, endpointsLock

func (s *Session) Reconnect() { s.reconnect() }

// Witnessed reports whether a witness takes request for one that was sent twice.
func Witnessed(ctx context.Context, request func(context.Context)) bool {
	w := &witness{Context: ctx}
	request(w)
	return w.asked.Load()
}
