//go:build faults && linux

package cluster_test

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/cerrojo-go/cerrojo/cluster/internal/embedded"
)

// With this tag the tests run against the etcd on the PATH: Debian's etcd-server.
func init() { launch = launchInstalled }

// A process is one run of that etcd.
type process struct {
	*os.Process
	endpoint string
	log      string
	ended    chan struct{}
}

func freeAddress() string { return must(embedded.FreeAddress()) }

func startProcess(dir, endpoint string, args ...string) *process {
	must(0, os.MkdirAll(dir, 0o700))
	log := must(os.CreateTemp(dir, "log"))
	cmd := exec.Command("etcd", args...)
	cmd.Stderr, cmd.Env = log, []string{} // no ETCD_ variable of the user's
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if err := cmd.Start(); err != nil {
		panic(fmt.Sprint("these tests need the packages etcd-server and etcd-client: ", err))
	}
	must(0, log.Close())
	p := &process{cmd.Process, endpoint, log.Name(), make(chan struct{})}
	go func() {
		defer close(p.ended)
		_ = cmd.Wait() // it ends by a signal
	}()
	return p
}

// listening waits for the process to take its port.
func (p *process) listening() *process {
	for began := time.Now(); time.Since(began) < time.Minute; time.Sleep(10 * time.Millisecond) {
		if c, err := net.Dial("tcp", p.endpoint); err == nil {
			must(0, c.Close())
			return p
		}
	}
	p.stop()
	panic("etcd has not started:\n" + string(must(os.ReadFile(p.log))))
}

func (p *process) stop() {
	_ = p.Kill() // it may have ended
	<-p.ended
}

// startMembers starts a cluster of n.
func startMembers(dir string, n int, s settings) (members []*process) {
	var peers, initial []string
	for i := range n {
		peers = append(peers, "http://"+freeAddress())
		initial = append(initial, fmt.Sprintf("m%d=%s", i, peers[i]))
	}
	for i, peer := range peers {
		endpoint, scheme, name := freeAddress(), "http://", fmt.Sprint("m", i)
		args := []string{
			"--name", name, "--data-dir", filepath.Join(dir, name), "--initial-cluster", strings.Join(initial, ","),
			"--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer,
			fmt.Sprint("--quota-backend-bytes=", s.quota),
		}
		if s.tokenLife > 0 {
			args = append(args, fmt.Sprint("--auth-token-ttl=", s.tokenLife))
		}
		if !s.tls.Empty() {
			scheme = "https://"
			args = append(args, "--cert-file", s.tls.CertFile, "--key-file", s.tls.KeyFile, "--trusted-ca-file", s.tls.TrustedCAFile, "--client-cert-auth")
		}
		args = append(args, "--listen-client-urls", scheme+endpoint, "--advertise-client-urls", scheme+endpoint)
		members = append(members, startProcess(dir, endpoint, args...))
	}
	for _, m := range members {
		m.listening()
	}
	return members
}

func launchInstalled(dir string, s settings) (endpoint string, stop func()) {
	p := startMembers(dir, 1, s)[0]
	return p.endpoint, p.stop
}
