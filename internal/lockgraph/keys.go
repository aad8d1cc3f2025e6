//go:build deadlock

package lockgraph

import (
	"container/list"
	"context"
	"reflect"
	"sync"
)

// idleKeys is how many keys that nobody uses a Keyed remembers the order of.
const idleKeys = 1024

// Keys has a Node for each key that is in use, and for the idle ones that were
// last part of an order. It reads a key only during the call that is given it.
type Keys[K comparable] struct {
	table keyTable
}

type keyTable struct {
	whole Node // for SetName and Ignore
	mu    sync.Mutex
	nodes map[string]*keyNode // by identity
	idle  list.List           // of *keyNode, oldest first
}

type keyNode struct {
	Node
	table    *keyTable
	identity string
	pointer  bool // see identity
	users    int
	idle     *list.Element
}

// WantAs is Node.Want for a key.
func (k *Keys[K]) WantAs(ctx context.Context, key K, mode Mode) (w *Wish) {
	n := k.use(key)
	defer func() {
		if w == nil { // there will be no End, or the handler has panicked
			n.done()
		}
	}()
	w = n.Want(ctx, mode)
	if w != nil {
		w.key = n
	}
	return w
}

// TriedAs is Node.Tried for a key.
func (k *Keys[K]) TriedAs(key K, mode Mode, ok *bool) {
	if *ok {
		n := k.use(key)
		defer n.done()
		n.Tried(mode, ok)
	}
}

// ReleaseAs is Node.Release for a key.
func (k *Keys[K]) ReleaseAs(key K, mode Mode) {
	n := k.use(key)
	defer n.done()
	n.Release(mode)
}

// EndWrite is Node.EndWrite for a key.
func (k *Keys[K]) EndWrite(key K, downgrade, admits bool) {
	n := k.use(key)
	defer n.done()
	n.EndWrite(downgrade, admits)
}

// Want is WantAs for a key that has no readers, and returns the End.
func (k *Keys[K]) Want(ctx context.Context, key K) (end func(*error)) {
	return k.WantAs(ctx, key, Write).End
}

// Tried is TriedAs for a key that has no readers.
func (k *Keys[K]) Tried(key K, ok *bool) { k.TriedAs(key, Write, ok) }

// Release is ReleaseAs for a key that has no readers.
func (k *Keys[K]) Release(key K) { k.ReleaseAs(key, Write) }

func (k *Keys[K]) use(key K) *keyNode { return k.table.use(reflect.ValueOf(&key).Elem()) }

// use returns the node of key, until its done.
func (t *keyTable) use(key reflect.Value) *keyNode {
	var id identity
	id.add(key)
	t.mu.Lock()
	defer t.mu.Unlock()
	n := t.nodes[string(id.bytes)]
	if n == nil {
		n = &keyNode{table: t, identity: string(id.bytes), pointer: id.pointer}
		n.lock().parent, n.lock().key = t.whole.lock(), describe(key)
		put(&t.nodes, n.identity, n)
	}
	n.users++
	if n.idle != nil {
		t.idle.Remove(n.idle)
		n.idle = nil
	}
	return n
}

func (n *keyNode) done() {
	t := n.table
	t.mu.Lock()
	defer t.mu.Unlock()
	n.users--
	if n.users > 0 {
		return
	}
	l := n.lock()
	graph.Lock()
	held, matters := l.held(), l.after != nil || l.before != nil || l.findings != nil
	graph.Unlock()
	if held {
		return
	}
	if matters && !n.pointer {
		n.idle = t.idle.PushBack(n)
		if t.idle.Len() <= idleKeys {
			return
		}
		n = t.idle.Remove(t.idle.Front()).(*keyNode)
	}
	n.lock().forget()
	remove(&t.nodes, n.identity)
}
