//go:build deadlock

package lockgraph

import (
	"reflect"
	"regexp"
	"runtime"
	"strings"
)

// A stack is the innermost frames of a call.
type stack []uintptr

const stackDepth = 24

var (
	module   = strings.TrimSuffix(reflect.TypeFor[Node]().PkgPath(), "internal/lockgraph")
	receiver = regexp.MustCompile(`^(mutex|rwlock|monitor|spinlock|semaphore)\.\(\*([A-Z]\w*)`)
)

func inLibrary(f runtime.Frame) bool {
	name, ours := strings.CutPrefix(f.Function, module)
	return ours && !strings.HasSuffix(f.File, "_test.go") && !strings.HasPrefix(name, "examples/") && !strings.HasPrefix(name, "bench/")
}

// resolve returns the user's frames, and the type of lock that they called.
func (s stack) resolve() (frames []runtime.Frame, typ string) {
	for it, more := runtime.CallersFrames(s), len(s) > 0; more; {
		var f runtime.Frame
		f, more = it.Next()
		switch {
		case f.Function == "runtime.goexit", f.Function == "runtime.main":
		case frames == nil && inLibrary(f):
			if m := receiver.FindStringSubmatch(f.Function[len(module):]); m != nil && m[2] != "Cond" {
				typ = m[1] + "." + m[2]
			}
		default:
			frames = append(frames, f)
		}
	}
	return frames, typ
}
