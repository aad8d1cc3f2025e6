package toolcheck_test

import (
	"fmt"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// What inlines in its own package need not in a user's: generic code is compiled there, and
// with less knowledge of the packages that the user does not import.
func TestFastPathsInlineInAUsersPackage(t *testing.T) {
	const ordered = "Lock Unlock RLock RUnlock TryLock TryRLock"
	for p, types := range map[string]map[string]string{
		"atomicx":   {"Float64": "Load", "Flag": "IsSet"},
		"monitor":   {"Monitor": "Enter TryEnter"},
		"mutex":     {"Mutex": "Lock Unlock TryLock Locked"},
		"semaphore": {"Counting": "TryWait", "Strong": "Wait Signal", "Binary": "Wait Signal"},
		"spinlock":  {"Ticket": "TryLock Unlock", "MCS": "TryLock"},
		"rwlock": {
			"RWMutex": ordered, "PhaseFair": ordered, "ReaderPriority": ordered, "WriterPriority": ordered,
			"Seq[[4]int]": "Load",
		},
	} {
		source := fmt.Sprintf("package user\nimport %q\n", path.Join(module, p))
		var inlined []string
		for typ, methods := range types {
			for m := range strings.FieldsSeq(methods) {
				source += fmt.Sprintf("func Call%d(x *%s.%s) { x.%s() }\n", len(inlined), p, typ, m)
				// The method of a generic type is a wrapper, which always inlines. The code is its shape's.
				inlined = append(inlined, fmt.Sprintf("%s.(*%s).%s", p, strings.Replace(typ, "[", "[go.shape.", 1), m))
			}
		}
		out := mustGo(t, outside(t, source), []string{"GOOS=linux", "GOARCH=amd64"}, "build", "-gcflags=-m", ".")
		for _, m := range inlined {
			call := regexp.MustCompile(`main\.go:\d+:\d+: inlining call to ` + regexp.QuoteMeta(m) + "\n")
			assert.True(t, call.MatchString(out), "%s does not inline", m)
		}
	}
}
