// Package correct has tests that use awkward things. None may fail, under any schedule.
package correct

import (
	"os"
	"sync/atomic"
	"testing"
	"time"
)

var (
	beats atomic.Int64
	jobs  = make(chan chan<- string)
)

// A ticker that starts before any test, as many libraries have.
func init() {
	go func() {
		for range time.Tick(100 * time.Millisecond) {
			beats.Add(1)
		}
	}()
}

func TestMain(m *testing.M) {
	go func() {
		for reply := range jobs {
			reply <- "served"
		}
	}()
	status := m.Run()
	close(jobs)
	os.Exit(status)
}

func same[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestServerOfTestMain(t *testing.T) {
	reply := make(chan string)
	jobs <- reply
	same(t, <-reply, "served")
}

func TestTickerOfInit(t *testing.T) {
	before := beats.Load()
	time.Sleep(time.Second)
	same(t, beats.Load() > before, true)
}
