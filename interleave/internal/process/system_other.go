//go:build !linux

package process

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
)

// Supported returns an error on a system where no test can be run.
func Supported() error {
	return fmt.Errorf("it runs on Linux, and this is %s: use a container or a virtual machine", runtime.GOOS)
}

// RunGroup needs Linux.
func RunGroup(context.Context, *exec.Cmd) error { return Supported() }

func runGroup(context.Context, *exec.Cmd, func(int)) error { return Supported() }
func resident(int) int64                                   { return 0 }
func mapFile(*os.File, int) ([]byte, error)                { return nil, Supported() }
func unmap([]byte) error                                   { return Supported() }
