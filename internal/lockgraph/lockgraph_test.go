//go:build deadlock

package lockgraph

import (
	"hash/maphash"
	"math"
	"reflect"
	"runtime"
	"strconv"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSignaturesAreBounded(t *testing.T) {
	s := signatures{seed: maphash.MakeSeed()}
	for i := range 3 * keptSignatures {
		require.True(t, s.add(strconv.Itoa(i)))
		require.False(t, s.add(strconv.Itoa(i)))
	}
	require.Len(t, s.has, keptSignatures)
	require.Len(t, s.queue, keptSignatures)
	require.False(t, s.add(strconv.Itoa(2*keptSignatures)))
	require.True(t, s.add("0"))
}

func TestIdentitiesAreEqualWhenKeysAre(t *testing.T) {
	type number int
	outer := number(1)
	keys := []any{
		nil, 0, 1, -1, uint(1), int8(1), outer, "", "1", true, false, 0.0, math.Copysign(0, -1), 1.5, 1i, 1 + 0i,
		[2]string{"a b", ""}, [2]string{"a", "b "}, [2]string{"ab", ""}, [2]string{"a", "b"}, [2]string{"a", "b"},
		[2]any{nil, 0}, [2]any{0, nil}, new(int), new(int), (*int)(nil), make(chan int), struct{}{},
		struct{ _, a int }{1, 2}, struct{ _, a int }{3, 2}, struct{ _, a int }{1, 3},
	}
	{
		type number int // with the same name
		keys = append(keys, number(1))
	}
	of := func(key any) string {
		var id identity
		id.add(reflect.ValueOf(&key).Elem())
		return string(id.bytes)
	}
	for _, a := range keys {
		for _, b := range keys {
			assert.Equal(t, a == b, of(a) == of(b), "%#v and %#v", a, b)
		}
	}
}

func TestParseDump(t *testing.T) {
	const dump = `goroutine 1 [chan receive, 3 minutes, locked to thread]:
main.(*T[...]).f(0x1, {0x2, 0x3})
	C:/my src (2)/main.go:12 +0x1d
...7 frames elided...
main.g(...)
	/src/main.go:20
created by main.main in goroutine 9
	/src/main.go:30 +0x2
[originating from goroutine 9]:
main.main(...)
	/src/main.go:31 +0x2

goroutine 2 gp=0x1 m=nil [select (no cases) labels:{"a": "]"}]:

goroutine 3 [sleep] {a: b}:
`
	ids := map[uint64]bool{1: true, 2: true, 3: true, 9: true}
	require.Equal(t, map[uint64]place{
		1: {"chan receive", []runtime.Frame{
			{Function: "main.(*T[...]).f", File: "C:/my src (2)/main.go", Line: 12}, {Function: "main.g", File: "/src/main.go", Line: 20},
		}},
		2: {state: "select (no cases)"}, 3: {state: "sleep"}, 9: {state: ended},
	}, parseDump([]byte(dump), true, ids))

	require.Equal(t, unknown, parseDump([]byte(dump), false, ids)[9].state, "a dump that was cut short")
	require.Equal(t, unknown, parseDump([]byte("thread #9 sleeps"), true, ids)[9].state, "a new format")
}

func TestIdleGoroutinesAreForgotten(t *testing.T) {
	var taken, all sync.WaitGroup
	const burst = 8 * spareRecords
	taken.Add(burst)
	for range burst {
		all.Go(func() {
			var n Node
			n.Wait(Write).End(nil)
			taken.Done()
			taken.Wait()
			n.Release(Write)
		})
	}
	all.Wait()
	graph.Lock()
	defer graph.Unlock()
	require.LessOrEqual(t, len(graph.goroutines), 2*spareRecords)
	require.LessOrEqual(t, len(spareWishes), spareRecords)
}
