package correct

import (
	"context"
	"crypto/rand"
	"errors"
	"expvar"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strconv"
	"sync"
	"syscall"
	"testing"
	"time"
)

func TestFiles(t *testing.T) {
	t.Setenv("FOLDER", t.TempDir())
	var wg sync.WaitGroup
	for i := range 3 {
		wg.Go(func() { same(t, os.WriteFile(filepath.Join(os.Getenv("FOLDER"), strconv.Itoa(i)), nil, 0o600), nil) })
	}
	wg.Wait()
	entries, err := os.ReadDir(os.Getenv("FOLDER"))
	must(t, err)
	same(t, len(entries), 3)
	_, err = os.Stat("system_test.go")
	must(t, err)
}

func echoes(t *testing.T, w io.WriteCloser, r io.Reader) {
	const size = 1 << 18 // more than a pipe holds
	go func() {
		_, _ = w.Write(make([]byte, size)) // the reader counts
		_ = w.Close()
	}()
	n, err := io.Copy(io.Discard, r)
	must(t, err)
	same(t, n, size)
}

func TestPipes(t *testing.T) {
	r, w, err := os.Pipe()
	must(t, err)
	echoes(t, w, r)
	must(t, r.Close())
	pr, pw := io.Pipe()
	echoes(t, pw, pr)
	a, b := net.Pipe()
	echoes(t, a, b)
}

func connect(t *testing.T, network, address string) (client, server net.Conn) {
	listener, err := net.Listen(network, address)
	must(t, err)
	client, err = net.Dial(network, listener.Addr().String())
	must(t, err)
	server, err = listener.Accept()
	must(t, err)
	t.Cleanup(func() { _, _, _ = client.Close(), server.Close(), listener.Close() })
	return client, server
}

func TestSockets(t *testing.T) {
	client, server := connect(t, "tcp", "127.0.0.1:0")
	echoes(t, client, server)
	client, server = connect(t, "unix", filepath.Join(t.TempDir(), "s"))
	echoes(t, client, server)
}

func TestReadDeadline(t *testing.T) {
	client, _ := connect(t, "tcp", "127.0.0.1:0")
	must(t, client.SetReadDeadline(time.Now().Add(time.Minute)))
	_, err := client.Read(make([]byte, 1))
	same(t, errors.Is(err, os.ErrDeadlineExceeded), true)
}

func get(ctx context.Context, server *httptest.Server) (string, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, server.URL, nil)
	if err != nil {
		return "", err
	}
	response, err := server.Client().Do(request)
	if err != nil {
		return "", err
	}
	body, err := io.ReadAll(response.Body)
	return string(body), errors.Join(err, response.Body.Close())
}

func serves(t *testing.T, server *httptest.Server, protocol string) {
	defer server.Close()
	server.Client().Timeout = 5 * time.Second
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() {
			body, err := get(t.Context(), server)
			same(t, err, nil)
			same(t, body, protocol)
		})
	}
	wg.Wait()
}

var sayProtocol = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { _, _ = io.WriteString(w, r.Proto) })

func TestHTTP(t *testing.T) { serves(t, httptest.NewServer(sayProtocol), "HTTP/1.1") }

func TestHTTP2OverTLS(t *testing.T) {
	server := httptest.NewUnstartedServer(sayProtocol)
	server.EnableHTTP2 = true
	server.StartTLS()
	serves(t, server, "HTTP/2.0")
}

func TestHTTPTimeout(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }))
	defer server.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	_, err := get(ctx, server)
	same(t, errors.Is(err, context.DeadlineExceeded), true)
}

func TestChildProcess(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	out, err := exec.CommandContext(ctx, "sh", "-c", "sleep 0.01; echo child").Output()
	must(t, err)
	same(t, string(out), "child\n")
}

func TestRunsItsOwnBinary(t *testing.T) {
	must(t, exec.Command(os.Args[0], "-test.run=^TestThreeGoroutines$").Run())
}

func TestSignal(t *testing.T) {
	ctx, stop := signal.NotifyContext(t.Context(), syscall.SIGUSR1)
	defer stop()
	must(t, syscall.Kill(os.Getpid(), syscall.SIGUSR1))
	select {
	case <-ctx.Done():
	case <-time.After(time.Minute):
		t.Fatal("no signal")
	}
}

func TestSystemCallThatAGoroutineEnds(t *testing.T) {
	var ends [2]int
	must(t, syscall.Pipe(ends[:]))
	go func() {
		_, _ = syscall.Write(ends[1], []byte{1}) // the reader counts
		_ = syscall.Close(ends[1])
	}()
	n, err := syscall.Read(ends[0], make([]byte, 1))
	must(t, errors.Join(err, syscall.Close(ends[0])))
	same(t, n, 1)
}

func TestRandomIDs(t *testing.T) {
	ids := make(chan string)
	for range 2 {
		go func() {
			first, second := rand.Text(), rand.Text()
			ids <- first
			ids <- second
		}()
	}
	same(t, len(map[string]bool{<-ids: true, <-ids: true, <-ids: true, <-ids: true}), 4)
}

func TestCannotRunTwice(t *testing.T) {
	expvar.NewInt("requests").Add(1)
	same(t, expvar.Get("requests").String(), "1")
}
