package answer_test

import (
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise/internal/answer"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mutex"
)

func TestMain(m *testing.M) { locktest.Main(m) }

var global int

type counter struct{ n int }

func (c *counter) add() { c.n++ }

func bump(n *int) { *n++ }

func usesAnAtomic(*explore.Program) func() { return helper() }

func helper() func() {
	var n atomic.Int64
	return func() { n.Add(1) }
}

func usesAChannel(*explore.Program) any { return make(chan int) }
func usesGo(*explore.Program)           { go helper()() }
func usesAGlobal(*explore.Program) int  { return global }
func usesSleep(*explore.Program)        { time.Sleep(time.Second) }
func usesQuiesce(p *explore.Program)    { p.Quiesce() }
func usesACond(*explore.Program) any    { return new(mutex.Cond) }
func usesAMutex(*explore.Program) any   { new(counter).add(); return new(mutex.Mutex) }

func TestWhatAnAnswerMayNotUse(t *testing.T) {
	for want, f := range map[string]any{
		"atomic.Int64 is not seen": usesAnAtomic, "a channel is not seen": usesAChannel, "go starts": usesGo, "global is a package-level": usesAGlobal,
		"time.Sleep is not seen": usesSleep, "Quiesce steers": usesQuiesce, "mutex.Cond is not among": usesACond,
		"Update is not among": inCallback, "atomic.Int64 is": helper,
	} {
		review, err := answer.Read(f, []string{"mutex.Mutex"}, []string{"Update"})
		require.NoError(t, err)
		require.Regexp(t, `answer_test.go:\d+: `+want, strings.Join(review.Breaches, "\n"))
	}
	review, err := answer.Read(usesAMutex, []string{"mutex.Mutex"}, []string{"add"})
	require.NoError(t, err)
	require.Empty(t, review.Breaches)
}

func captured(*explore.Program) func()  { n := 0; return func() { n++ } }
func element(*explore.Program) func()   { a := make([]int, 1); return func() { a[0] = 1 } }
func aliased(*explore.Program) func()   { a := make([]int, 1); return func() { b := a; b[0] = 1 } }
func inMethod(*explore.Program) func()  { return new(counter).add }
func byPointer(*explore.Program) func() { n := 0; return func() { bump(&n) } }
func byBuiltin(*explore.Program) func() { m := map[int]int{}; return func() { clear(m) } }
func byLibrary(*explore.Program) func() { a := []int{1, 2}; return func() { slices.Reverse(a) } }
func inCallback(p *explore.Program) func() {
	v, n := explore.NewVar(p, "v", 0), 0
	return func() { v.Update(func(x int) int { n += x; return n }) }
}

type pair struct{ a, b int }

func onlyLocals(p *explore.Program) func() int {
	vars := make([]*explore.Var[pair], 2)
	for i := range vars {
		vars[i] = explore.NewVar(p, "v", pair{})
	}
	return func() (old int) {
		for i := 0; i < 2; i += 2 {
			vars[i].Update(func(c pair) pair { old = c.a; c.b++; return c })
		}
		return old
	}
}

func TestPlainStateIsNoticed(t *testing.T) {
	for i, f := range []any{captured, element, aliased, inMethod, byPointer, byBuiltin, byLibrary, inCallback} {
		review, err := answer.Read(f, nil, nil)
		require.NoError(t, err)
		require.NotEmpty(t, review.Plain, i)
	}
	review, err := answer.Read(onlyLocals, nil, nil)
	require.NoError(t, err)
	require.Empty(t, review.Plain)
}
