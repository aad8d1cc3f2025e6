package cluster_test

import (
	"io"
	"net"
	"sync"
	"testing"
)

// A proxy passes loopback connections on, and can cut its clients off.
type proxy struct {
	listener net.Listener
	wg       sync.WaitGroup
	mu       sync.Mutex
	down     bool
	stalling bool
	target   string
	conns    []net.Conn
}

func (w *world) proxy() *proxy { return newProxy(w, w.endpoints[0]) }

func newProxy(tb testing.TB, target string) *proxy { return proxyAt(tb, "127.0.0.1:0", target) }

func proxyAt(tb testing.TB, address, target string) *proxy {
	p := &proxy{target: target, down: target == "", listener: must(net.Listen("tcp", address))}
	p.wg.Go(func() {
		for client, err := p.listener.Accept(); err == nil; client, err = p.listener.Accept() {
			p.serve(client)
		}
	})
	tb.Cleanup(func() {
		_ = p.listener.Close()
		p.cut()
		p.wg.Wait()
	})
	return p
}

func (p *proxy) endpoints() []string { return []string{p.listener.Addr().String()} }

func (p *proxy) serve(client net.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stalling {
		p.conns = append(p.conns, client)
		return
	}
	if p.down {
		_ = client.Close()
		return
	}
	server, err := net.Dial("tcp", p.target)
	if err != nil { // the server is starting or has stopped, and its client tries again
		_ = client.Close()
		return
	}
	p.conns = append(p.conns, client, server)
	for _, pair := range [][2]net.Conn{{client, server}, {server, client}} {
		p.wg.Go(func() {
			_, _ = io.Copy(pair[0], pair[1])
			_ = pair[0].Close()
		})
	}
}

func (p *proxy) cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, c := range p.conns {
		_ = c.Close()
	}
	p.down, p.conns = true, nil
}

// stall is cut, but new connections are accepted and never answered, not even after mend.
func (p *proxy) stall() {
	p.mu.Lock()
	p.stalling = true
	p.mu.Unlock()
	p.cut()
}

func (p *proxy) mend() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.down, p.stalling = false, false
}

func (p *proxy) redirect(target string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.down, p.target = false, target
}
