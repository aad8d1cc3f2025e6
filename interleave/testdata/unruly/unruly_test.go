// Package unruly has tests that would hang or harm a runner.
package unruly

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

var plain bool

//go:noinline
func look() bool { return plain }

func TestSpinsForAWhile(_ *testing.T) {
	plain = false
	go func() {
		time.Sleep(time.Millisecond)
		plain = true
	}()
	for !look() {
	}
}

func TestSpinsForever(_ *testing.T) {
	for !look() {
	}
}

func TestBlocksInASystemCall(t *testing.T) {
	var ends [2]int
	if err := syscall.Pipe(ends[:]); err != nil {
		t.Fatal(err)
	}
	t.Error(syscall.Read(ends[0], make([]byte, 1)))
}

func TestExitsWithZero(_ *testing.T) { os.Exit(0) }

func TestExitsByHand(_ *testing.T) { syscall.Exit(0) }

func TestKillsItself(t *testing.T) { t.Error(syscall.Kill(os.Getpid(), syscall.SIGKILL)) }

func TestEatsMemory(t *testing.T) {
	var kept [][]byte
	for range 3 << 10 { // 3 GiB
		kept = append(kept, make([]byte, 1<<20))
		for i := 0; i < 1<<20; i += 4096 {
			kept[len(kept)-1][i] = 1
		}
	}
	for !look() {
	}
	t.Error(len(kept))
}

func TestPrintsForever(_ *testing.T) {
	line := fmt.Sprintf("%1000s\n", "noise")
	for {
		fmt.Print(line)
	}
}

func TestStepsForever(_ *testing.T) {
	var n atomic.Int64
	for n.Add(1) > 0 {
	}
}

func TestStartsGoroutinesForever(_ *testing.T) {
	var grow func()
	grow = func() {
		go grow()
		go grow()
	}
	grow()
	select {}
}

func TestNeedsRealTime(t *testing.T) {
	info, err := os.Stat(t.TempDir())
	if err != nil || time.Since(info.ModTime()).Abs() > 5*time.Second {
		t.Error("a new folder is not new")
	}
}

func TestPasses(t *testing.T) { t.Log("still here") }

// The rest need a variable.

func TestFailsOnceForAReasonOutside(t *testing.T) {
	if err := os.Mkdir(filepath.Join(os.Getenv("FOLDER"), "once"), 0o700); err == nil {
		t.Error("the first time")
	}
}

func TestFailsEveryThirdTime(t *testing.T) {
	name := filepath.Join(os.Getenv("FOLDER"), "count")
	count, _ := os.ReadFile(name)
	if err := os.WriteFile(name, append(count, 0), 0o600); err != nil || len(count)%3 != 2 {
		t.Error("not the third time")
	}
}

func TestWaitsForAnotherProcess(t *testing.T) {
	conn, err := net.Dial("tcp", os.Getenv("SLOW_SERVER"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close() }()
	_ = conn.SetDeadline(time.Now().Add(time.Minute))
	if _, err := conn.Read(make([]byte, 1)); err != nil {
		t.Fatal(err)
	}
}

func TestHasAChild(t *testing.T) {
	child := exec.Command("sleep", "60")
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	for _, pid := range []int{os.Getpid(), child.Process.Pid} {
		if err := os.Mkdir(filepath.Join(os.Getenv("FOLDER"), strconv.Itoa(pid)), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Error(child.Wait())
}
