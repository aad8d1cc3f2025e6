//go:build deadlock

// Package source tells the deadlock detector which kind of lock a call takes, by reading the
// caller's source.
//
// Stacks cannot tell. These two each take one lock when called from here, and another when
// called from there, but the first takes two of a kind, and the second any lock at all:
//
//	func (s *server) get()             { s.cache.Lock() ... }
//	func with(l sync.Locker, f func()) { l.Lock() ... }
//
// So the operand of the call is followed back to a field or a variable, and through a parameter
// to the caller's argument. Where the trail is lost, the call says nothing about its lock.
package source

import (
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// An Origin is where a lock comes from. Locks of one origin are of one kind.
type Origin struct {
	Key   string // empty if the lock could be any at all
	Name  string // such as "server.cache"; empty if only the line is known
	Frame int    // the index of the frame that chose the lock
}

// A call is what is kept of a call expression.
type call struct {
	callee   string    // its name without package or type, or anonymous
	operands []operand // the receiver, and then the arguments
}

// anonymous is the callee of a call through a variable.
const anonymous = "func"

// An operand is what is known of the lock that an expression may stand for.
type operand struct {
	kind  kind
	index int    // of a parameter: which of the caller's operands it is
	at    int    // of a declared one: its position in the package
	name  string // of a declared one; of a parameter, the field that is selected from it
}

type kind uint8

const (
	anyLock   kind = iota
	declared       // a field, a variable or a type that has its own lock
	chosen         // by the expression itself, as in shards[i]
	parameter      // whatever the caller passed
)

// Find returns the origin of the lock whose method, callee, the first of frames has called.
func Find(callee string, frames []runtime.Frame) Origin {
	index, fields := 0, ""
	for i, f := range frames {
		line := fmt.Sprintf("%s:%d/%d%s", f.File, f.Line, index, fields)
		p := packageOf(f.File)
		if p == nil {
			if lockMethod.MatchString(shortName(f.Function)) && index == 0 {
				callee = f.Function
				continue
			}
			if index == 0 && plainMethod.MatchString(f.Function) {
				return Origin{Key: line, Frame: i} // a method seldom locks anything but its receiver's
			}
			break
		}
		switch found := p.operands(f, shortName(callee), index); {
		case len(found) == 1 && found[0].kind == parameter:
			callee, index, fields = f.Function, found[0].index, found[0].name+fields
		case len(found) == 1 && found[0].kind == declared:
			return Origin{fmt.Sprint(p.key, found[0].at, fields), found[0].name, i}
		case len(found) == 1 && found[0].kind == chosen:
			return Origin{Key: line, Frame: i}
		case len(found) > 1 && !slices.ContainsFunc(found, operand.given):
			return Origin{Key: fmt.Sprint(line, f.PC), Frame: i} // a stack has no columns
		default:
			return Origin{}
		}
	}
	return Origin{}
}

func (o operand) given() bool { return o.kind == anyLock || o.kind == parameter }

// operands returns that operand of each call of callee on f's line.
func (p *pkg) operands(f runtime.Frame, callee string, index int) (found []operand) {
	for _, c := range p.calls[fileLine{f.File, f.Line}] {
		if c.callee == callee && index < len(c.operands) {
			found = append(found, c.operands[index])
		}
	}
	return found
}

var (
	lockMethod  = regexp.MustCompile(`(?i)^(try)?r?lock(context)?$`)
	plainMethod = regexp.MustCompile(`\.\(\*\w+\)\.\w+$`)
	closure     = regexp.MustCompile(`^(func)?\d+$`)
)

// shortName turns example.com/p.(*T[...]).Lock into Lock.
func shortName(function string) string {
	function = strings.TrimSuffix(function, "[...]")
	name := function[strings.LastIndex(function, ".")+1:]
	if closure.MatchString(name) {
		return anonymous
	}
	return name
}
