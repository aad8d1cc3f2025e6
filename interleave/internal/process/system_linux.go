package process

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"unsafe"
)

// Supported returns an error on a system where no test can be run.
func Supported() error { return nil }

// RunGroup runs cmd in a process group of its own, and kills the group when cmd ends or ctx is done.
func RunGroup(ctx context.Context, cmd *exec.Cmd) error { return runGroup(ctx, cmd, func(int) {}) }

func runGroup(ctx context.Context, cmd *exec.Cmd, started func(pid int)) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	// Pdeathsig covers our own sudden death. It is sent when the starting thread ends, so keep that.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	if err := cmd.Start(); err != nil {
		return err
	}
	pid := cmd.Process.Pid
	started(pid)
	ended := make(chan struct{})
	go func() {
		awaitExit(pid)
		close(ended)
	}()
	select {
	case <-ended:
	case <-ctx.Done():
	}
	// The leader has not been reaped, so the id is still ours. A process may have left its own group.
	_ = syscall.Kill(-pid, syscall.SIGKILL)
	_ = cmd.Process.Kill()
	<-ended
	return cmd.Wait()
}

// awaitExit waits for a child to end, and does not reap it.
func awaitExit(pid int) {
	const byPid = 1
	var info [16]uint64
	for errno := syscall.EINTR; errno == syscall.EINTR; {
		_, _, errno = syscall.Syscall6(syscall.SYS_WAITID, byPid, uintptr(pid), uintptr(unsafe.Pointer(&info)), syscall.WEXITED|syscall.WNOWAIT, 0, 0)
	}
}

// resident returns the bytes of memory that a process has, or 0 if it has gone.
func resident(pid int) int64 {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid))
	var size, pages int64
	_, _ = fmt.Sscan(string(text), &size, &pages)
	return pages * int64(os.Getpagesize())
}

func mapFile(file *os.File, size int) ([]byte, error) {
	return syscall.Mmap(int(file.Fd()), 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED)
}

func unmap(memory []byte) error { return syscall.Munmap(memory) }
