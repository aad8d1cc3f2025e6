//go:build deadlock

package lockgraph

import (
	"container/list"
	"context"
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"sync"
)

// idleKeys is how many keys that nobody uses a Keyed remembers the order of.
const idleKeys = 1024

// Keys has a Node for each key that is in use, and for the idle ones that were
// last part of an order.
type Keys[K comparable] struct {
	whole Node // for the name
	mu    sync.Mutex
	nodes map[K]*keyNode
	idle  list.List // of K, oldest first
}

type keyNode struct {
	Node
	users int
	idle  *list.Element
}

// Want is Node.Want for a key, and returns the End.
func (k *Keys[K]) Want(ctx context.Context, key K) (end func(*error)) {
	n := k.use(key)
	defer func() {
		if end == nil { // the handler has panicked
			k.done(key)
		}
	}()
	w := n.Want(ctx, Write)
	return func(err *error) {
		w.End(err)
		k.done(key)
	}
}

// Tried is Node.Tried for a key.
func (k *Keys[K]) Tried(key K, ok *bool) {
	if *ok {
		defer k.done(key)
		k.use(key).Tried(Write, ok)
	}
}

// Release is Node.Release for a key.
func (k *Keys[K]) Release(key K) {
	defer k.done(key)
	k.use(key).Release(Write)
}

// use returns the node of key, until a done.
func (k *Keys[K]) use(key K) *Node {
	text := describe(reflect.ValueOf(key))
	k.mu.Lock()
	defer k.mu.Unlock()
	n := k.nodes[key]
	if n == nil {
		n = new(keyNode)
		n.lock().parent, n.lock().key = k.whole.lock(), text
		put(&k.nodes, key, n)
	}
	if n.users++; n.idle != nil {
		k.idle.Remove(n.idle)
		n.idle = nil
	}
	return &n.Node
}

func (k *Keys[K]) done(key K) {
	k.mu.Lock()
	defer k.mu.Unlock()
	n := k.nodes[key]
	if n.users--; n.users > 0 {
		return
	}
	l := n.lock()
	graph.Lock()
	held, matters := len(l.holds) > 0, l.after != nil || l.before != nil || l.findings != nil
	graph.Unlock()
	if held {
		return
	}
	if matters && !pointsAway(reflect.ValueOf(key)) {
		if n.idle = k.idle.PushBack(key); k.idle.Len() <= idleKeys {
			return
		}
		key, _ = k.idle.Remove(k.idle.Front()).(K) // a nil interface is a key too
	}
	k.nodes[key].lock().forget()
	remove(&k.nodes, key)
}

// describe neither calls the key's methods, which may take locks, nor reads what it
// points to, which others may be writing.
func describe(key reflect.Value) string {
	var parts []string
	switch key.Kind() {
	case reflect.Invalid:
		return "nil"
	case reflect.String:
		return key.String()
	case reflect.Bool:
		return strconv.FormatBool(key.Bool())
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan:
		return fmt.Sprintf("%#x", key.Pointer())
	case reflect.Interface:
		return describe(key.Elem())
	case reflect.Array:
		for _, element := range key.Seq2() {
			parts = append(parts, describe(element))
		}
	case reflect.Struct:
		for field, value := range key.Fields() {
			parts = append(parts, field.Name+":"+describe(value))
		}
	default:
		return describeNumber(key)
	}
	return "{" + strings.Join(parts, " ") + "}"
}

func describeNumber(key reflect.Value) string {
	switch {
	case key.CanInt():
		return fmt.Sprint(key.Int())
	case key.CanUint():
		return fmt.Sprint(key.Uint())
	case key.CanFloat():
		return fmt.Sprint(key.Float())
	default:
		return fmt.Sprint(key.Complex())
	}
}

// pointsAway reports whether keeping a key would keep an object of the user's alive.
func pointsAway(key reflect.Value) bool {
	switch key.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan:
		return true
	case reflect.Interface:
		return pointsAway(key.Elem())
	case reflect.Array:
		for _, element := range key.Seq2() {
			if pointsAway(element) {
				return true
			}
		}
	case reflect.Struct:
		for _, field := range key.Fields() {
			if pointsAway(field) {
				return true
			}
		}
	}
	return false
}
