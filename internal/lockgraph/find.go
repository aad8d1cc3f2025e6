//go:build deadlock

package lockgraph

import (
	"fmt"
	"reflect"
	"strings"
)

// SetName names the lock that pointer points to.
func SetName(pointer any, name string) {
	l := lockAt(pointer, "SetName")
	graph.Lock()
	defer graph.Unlock()
	l.name, l.nameJoined = name, false
	l.classify(nil)
}

// Ignore keeps the lock that pointer points to out of every finding. The searches go
// around it, so that a finding through it does not hide a longer one.
func Ignore(pointer any) {
	l := lockAt(pointer, "Ignore")
	graph.Lock()
	defer graph.Unlock()
	l.ignored = true
	l.classify(nil)
}

func lockAt(pointer any, caller string) *lock {
	if v := reflect.ValueOf(pointer); v.Kind() == reflect.Pointer {
		// A struct may embed both a lock and a semaphore. It then stands for the lock.
		for _, node := range []reflect.Type{reflect.TypeFor[Node](), reflect.TypeFor[Limiter]()} {
			if n := nodeIn(v.Elem(), node); n != nil {
				return n.lock()
			}
		}
	}
	panic(fmt.Sprintf("deadlock: %s of a %T, which does not point to a lock that the detector covers", caller, pointer))
}

// nodeIn looks through this library's structs, and those that the user's embeds. It
// takes the shallowest lock, as a call of Lock would.
func nodeIn(v reflect.Value, node reflect.Type) *Node {
	seen := map[reflect.Type]bool{} // a struct can embed a pointer to itself
	for queue := []reflect.Value{v}; len(queue) > 0; queue = queue[1:] {
		v = queue[0]
		if v.Kind() != reflect.Struct || seen[v.Type()] {
			continue
		}
		if n := ownNode(v, node); n != nil {
			return n
		}
		seen[v.Type()] = true
		for field, value := range v.Fields() {
			if field.Anonymous {
				queue = append(queue, reflect.Indirect(value))
			}
		}
	}
	return nil
}

// ownNode returns the Node in one of this library's structs.
func ownNode(v reflect.Value, node reflect.Type) *Node {
	if v.Type() == node {
		return (*Node)(v.Addr().UnsafePointer())
	}
	if v.Kind() != reflect.Struct || !strings.HasPrefix(v.Type().PkgPath(), module) {
		return nil
	}
	for field, value := range v.Fields() {
		if field.Anonymous && field.IsExported() {
			continue // nodeIn takes these in their turn
		}
		if n := ownNode(value, node); n != nil {
			return n
		}
	}
	return nil
}
