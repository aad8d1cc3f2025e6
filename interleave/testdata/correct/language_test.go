package correct

import (
	"errors"
	"iter"
	"maps"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
	"unique"
	"weak"
)

func TestThreeGoroutines(t *testing.T) {
	var mu sync.Mutex
	var wg sync.WaitGroup
	n := 0
	for range 3 {
		wg.Go(func() {
			mu.Lock()
			defer mu.Unlock()
			n++
		})
	}
	wg.Wait()
	same(t, n, 3)
}

func TestPipeline(t *testing.T) {
	numbers, squares := make(chan int), make(chan int, 2)
	go func() {
		defer close(numbers)
		for i := range 5 {
			numbers <- i
		}
	}()
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() {
			for i := range numbers {
				squares <- i * i
			}
		})
	}
	go func() {
		wg.Wait()
		close(squares)
	}()
	sum := 0
	for s := range squares {
		sum += s
	}
	same(t, sum, 30)
}

func TestCond(t *testing.T) {
	var mu sync.Mutex
	var wg sync.WaitGroup
	changed, turn := sync.NewCond(&mu), 0
	for i := range 4 {
		wg.Go(func() {
			mu.Lock()
			defer mu.Unlock()
			for turn != i {
				changed.Wait()
			}
			turn++
			changed.Broadcast()
		})
	}
	wg.Wait()
	same(t, turn, 4)
}

func TestReadersAndWriters(t *testing.T) {
	var mu sync.RWMutex
	var wg sync.WaitGroup
	a, b := 0, 0
	for range 2 {
		wg.Go(func() {
			mu.Lock()
			defer mu.Unlock()
			a++
			runtime.Gosched()
			b++
		})
		wg.Go(func() {
			mu.RLock()
			defer mu.RUnlock()
			same(t, a, b)
		})
	}
	wg.Wait()
}

func TestOncePoolAndMap(t *testing.T) {
	var calls atomic.Int32
	var m sync.Map
	var wg sync.WaitGroup
	pool := sync.Pool{New: func() any { return new(int) }}
	answer := sync.OnceValue(func() int32 { return calls.Add(1) })
	for i := range 4 {
		wg.Go(func() {
			p := pool.Get().(*int)
			*p = i
			m.LoadOrStore(i%2, answer())
			same(t, *p, i)
			pool.Put(p)
		})
	}
	wg.Wait()
	same(t, calls.Load(), 1)
}

func TestSpinsOnAnAtomicThatATimerSets(t *testing.T) {
	var flag atomic.Bool
	began := time.Now()
	time.AfterFunc(20*time.Millisecond, func() { flag.Store(true) })
	for !flag.Load() {
	}
	same(t, time.Since(began) >= 20*time.Millisecond, true)
}

func TestSpinlock(t *testing.T) {
	var held int32
	var wg sync.WaitGroup
	n := 0
	for range 3 {
		wg.Go(func() {
			for !atomic.CompareAndSwapInt32(&held, 0, 1) {
			}
			n++
			atomic.StoreInt32(&held, 0)
		})
	}
	wg.Wait()
	same(t, n, 3)
}

func TestLockFreeStack(t *testing.T) {
	type node struct{ next *node }
	var top atomic.Pointer[node]
	var last atomic.Value
	var wg sync.WaitGroup
	for i := range 3 {
		wg.Go(func() {
			last.Store(i)
			for n := new(node); ; {
				if n.next = top.Load(); top.CompareAndSwap(n.next, n) {
					return
				}
			}
		})
	}
	wg.Wait()
	same(t, top.Load().next.next.next, nil)
}

func TestPollsAChannel(t *testing.T) {
	c := make(chan int, 1)
	go func() { c <- 1 }()
	for {
		select {
		case n := <-c:
			same(t, n, 1)
			return
		default: //nolint:staticcheck // it is meant to spin
		}
	}
}

func TestReflectSelect(t *testing.T) {
	c := make(chan int)
	go func() { c <- 7 }()
	_, v, _ := reflect.Select([]reflect.SelectCase{
		{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(c)},
		{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(time.After(time.Minute))},
	})
	same(t, v.Int(), 7)
}

func TestPull(t *testing.T) {
	c := make(chan int)
	go func() {
		c <- 1
		c <- 2
		close(c)
	}()
	next, stop := iter.Pull(func(yield func(int) bool) {
		for n := range c {
			if !yield(n) {
				return
			}
		}
	})
	defer stop()
	first, _ := next()
	done := make(chan int)
	go func() {
		second, _ := next()
		done <- second
	}()
	same(t, first+<-done, 3)
}

func TestLockedThreads(t *testing.T) {
	c := make(chan int)
	for i := range 2 {
		go func() {
			runtime.LockOSThread() // the thread ends with the goroutine
			c <- i
		}()
	}
	same(t, <-c+<-c, 1)
}

func TestRecoverAndGoexit(t *testing.T) {
	results := make(chan any, 2)
	go func() {
		defer func() { results <- recover() }()
		panic(errors.ErrUnsupported)
	}()
	go func() {
		defer func() { results <- recover() }()
		runtime.Goexit()
	}()
	first, second := <-results, <-results
	same(t, (first == nil) != (second == nil), true)
}

func TestMapOrderAndRand(t *testing.T) {
	m := map[int]bool{}
	for _, n := range rand.Perm(20) {
		m[n] = true
	}
	same(t, slices.Sorted(maps.Keys(m))[19], 19)
}

func TestParallel(t *testing.T) {
	var n atomic.Int32
	t.Cleanup(func() { same(t, n.Load(), 6) })
	for i := range 6 {
		t.Run(strconv.Itoa(i), func(t *testing.T) {
			t.Parallel()
			time.Sleep(time.Duration(i) * time.Millisecond)
			n.Add(1)
		})
	}
}

func TestSynctest(t *testing.T) {
	defer func(outside time.Time) { same(t, time.Since(outside) < time.Minute/2, true) }(time.Now())
	synctest.Test(t, func(t *testing.T) {
		began := time.Now()
		var woke atomic.Int32
		for range 2 {
			go func() {
				time.Sleep(time.Hour)
				woke.Add(1)
			}()
		}
		synctest.Wait()
		same(t, woke.Load(), 0)
		time.Sleep(time.Hour)
		synctest.Wait()
		same(t, woke.Load(), 2)
		same(t, time.Since(began), time.Hour)
	})
}

func TestManyGoroutines(t *testing.T) {
	var n atomic.Int32
	var wg sync.WaitGroup
	for range 2000 {
		wg.Go(func() { n.Add(1) })
	}
	wg.Wait()
	same(t, n.Load(), 2000)
}

func TestGarbage(t *testing.T) {
	c := make(chan []byte)
	go func() {
		for range 20 {
			c <- make([]byte, 1<<19)
		}
		close(c)
	}()
	total := 0
	for b := range c {
		total += len(b)
	}
	same(t, total, 10<<20)
}

func TestFinalizerAndCleanup(t *testing.T) {
	done := make(chan bool, 2)
	runtime.SetFinalizer(new([64]byte), func(*[64]byte) { done <- true })
	runtime.AddCleanup(new([64]byte), func(c chan bool) { c <- true }, done)
	gone := weak.Make(new([64]byte))
	runtime.GC()
	for range 2 {
		select {
		case <-done:
		case <-time.After(5 * time.Second):
			t.Fatal("not collected")
		}
	}
	same(t, gone.Value(), nil)
	same(t, unique.Make("a"), unique.Make("a"))
}

func TestAllocations(t *testing.T) {
	var mu sync.Mutex
	c := make(chan int, 1)
	same(t, testing.AllocsPerRun(10, func() {
		mu.Lock()
		c <- 1
		<-c
		mu.Unlock()
	}), 0)
}

func TestProcessors(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	same(t, runtime.GOMAXPROCS(0), 8)
}

func TestSkips(t *testing.T) { t.SkipNow() }
