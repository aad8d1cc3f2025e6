package rwlock_test

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

// stall starts an Update, and returns once that is inside its function. end lets it add 1 and return.
func stall(s *rwlock.Seq[int]) (end func()) {
	inside, leave, done := make(chan struct{}), make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		s.Update(func(n *int) { close(inside); <-leave; *n++ })
	}()
	<-inside
	return func() { close(leave); <-done }
}

func TestUpdateAsALock(t *testing.T) {
	Run(t, Subject{Order: Queued, Allocates: true, New: func(int) Lock {
		s := Behind[rwlock.Seq[int]]()
		var end func()
		return Lock{Lock: func(int) { end = stall(s) }, Unlock: func(int) { end() }, Waiting: s.Waiting}
	}})
}

// neverTorn has writers store the values that of makes, and readers check that they see no other.
func neverTorn[T comparable](t *testing.T, of func(byte) T, tag func(T) byte) {
	guarded := Behind[struct {
		s     rwlock.Seq[T]
		after [8]byte
	}]()
	s := &guarded.s
	require.Equal(t, of(0), s.Load())
	var writers atomic.Int32
	Each(4, func(id int) {
		for i := 0; id < 2 && i < Scale(4000); i++ {
			s.Store(of(byte(i)))
			s.Update(func(v *T) { *v = of(tag(*v) + 1) })
		}
		if id < 2 {
			writers.Add(1)
		}
		for i := 0; id >= 2 && writers.Load() < 2; i++ {
			if v := s.Load(); v != of(tag(v)) {
				t.Errorf("torn: %v", v)
				return
			}
			if i%64 == 0 {
				runtime.Gosched()
			}
		}
	})
	s.Store(of(255))
	require.Equal(t, of(255), s.Load())
	require.Zero(t, guarded.after)
}

func TestSeqOfAnySizeIsNeverTorn(t *testing.T) {
	type mixed struct {
		a byte
		b int64
		c complex128
		d uint16
		_ [0]*int
	}
	neverTorn(t, func(byte) (_ struct{}) { return }, func(struct{}) byte { return 0 })
	neverTorn(t, func(b byte) byte { return b }, func(b byte) byte { return b })
	neverTorn(t, func(b byte) [11]byte { return [11]byte{0: b, 5: b, 10: b} }, func(v [11]byte) byte { return v[0] })
	neverTorn(t, func(b byte) [301]uint16 { return [301]uint16{0: uint16(b), 300: uint16(b)} }, func(v [301]uint16) byte { return byte(v[0]) })
	neverTorn(t, func(b byte) mixed { return mixed{a: b, b: int64(b) << 40, c: complex(0, float64(b)), d: uint16(b)} }, func(v mixed) byte { return v.a })
}

func TestSeqModel(t *testing.T) {
	Machine(t, func(t *rapid.T) {
		var s rwlock.Seq[int]
		var want int
		t.Repeat(map[string]func(*rapid.T){
			"store":  func(t *rapid.T) { want = rapid.Int().Draw(t, "value"); s.Store(want) },
			"update": func(*rapid.T) { want *= 3; s.Update(func(n *int) { *n *= 3 }) },
			"panic": func(t *rapid.T) {
				require.PanicsWithValue(t, "mine", func() { s.Update(func(n *int) { *n = -1; panic("mine") }) })
			},
			"exit": func(*rapid.T) { Each(1, func(int) { s.Update(func(n *int) { *n = -1; runtime.Goexit() }) }) },
			"stall": func(t *rapid.T) {
				end := stall(&s)
				next := Start(Plain(func() { s.Update(func(n *int) { *n *= 2 }) }))
				require.Equal(t, 1, s.Waiting())
				require.Equal(t, want, s.Load(), "a reader waits for no writer")
				end()
				Returned(t, nil, next)
				want = (want + 1) * 2
			},
			"": func(t *rapid.T) { require.Equal(t, want, s.Load()) },
		})
	})
}

// Under -race, this also checks the edge from a Store to the Load that sees it.
func TestSeqPublishes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s rwlock.Seq[bool]
		var message string
		go func() { message = "hello"; s.Store(true) }()
		Until(s.Load)
		assert.Equal(t, "hello", message)
	})
}

func TestSeqDoesNotAllocate(t *testing.T) {
	var s rwlock.Seq[[40]int64]
	if CountsAllocations {
		require.Zero(t, testing.AllocsPerRun(100, func() { s.Store(s.Load()); s.Update(func(v *[40]int64) { v[0]++ }) }))
	}
}

func refuses[T any](t *testing.T, name string) {
	var s rwlock.Seq[T]
	var zero T
	for _, call := range []func(){func() { s.Load() }, func() { s.Store(zero) }, func() { s.Update(func(*T) {}) }} {
		require.PanicsWithValue(t, "rwlock: Seq of "+name+", which holds a pointer: use atomic.Pointer", call)
	}
}

func TestSeqMisuse(t *testing.T) {
	refuses[*int](t, "*int")
	refuses[string](t, "string")
	refuses[[]byte](t, "[]uint8")
	refuses[map[int]int](t, "map[int]int")
	refuses[chan int](t, "chan int")
	refuses[func()](t, "func()")
	refuses[error](t, "error")
	refuses[unsafe.Pointer](t, "unsafe.Pointer")
	refuses[[2]time.Time](t, "[2]time.Time")

	var s rwlock.Seq[int]
	require.PanicsWithValue(t, "rwlock: Update with a nil function", func() { s.Update(nil) })
	s.Store(1)
}

func ExampleSeq() {
	type limits struct {
		Rate, Burst int
		Timeout     time.Duration
	}
	var current rwlock.Seq[limits]

	current.Store(limits{Rate: 100, Burst: 10, Timeout: time.Second})
	current.Update(func(l *limits) { l.Rate, l.Burst = 2*l.Rate, 2*l.Burst })
	fmt.Printf("%+v\n", current.Load())
	// Output: {Rate:200 Burst:20 Timeout:1s}
}
