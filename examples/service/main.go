// Command service is an HTTP server that sheds load. It bounds its work with a
// semaphore.Weighted, serializes each account with a mutex.Keyed, and answers 503
// when a request's deadline passes in either queue. It overloads itself on
// loopback, prints what happened, and exits.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/cerrojo-go/cerrojo/atomicx"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

const (
	workers  = 4
	workTime = 5 * time.Millisecond
	patience = 25 * time.Millisecond

	requests = 600
	clients  = 32
	accounts = 16
)

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out io.Writer) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	s := &server{
		workers:  semaphore.NewWeighted(workers),
		patience: patience,
		work:     func(string) { time.Sleep(workTime) },
	}
	web := &http.Server{Handler: s.handler(), ReadHeaderTimeout: 10 * time.Second}

	var g errgroup.Group
	g.Go(func() error {
		if err := web.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})
	served, shed, err := drive(ctx, "http://"+listener.Addr().String())
	if err := errors.Join(err, web.Close(), g.Wait()); err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "%d requests from %d clients to %d workers\nserved %d\nshed %d (503 after %v in a queue)\n",
		requests, clients, workers, served, shed, patience)
	return err
}

// drive sends a fixed number of requests, and counts the answers.
func drive(ctx context.Context, base string) (served, shed int64, err error) {
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: clients}}
	defer client.CloseIdleConnections()

	var ok, busy atomicx.Counter
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(clients)
	for i := range requests {
		g.Go(func() error {
			status, err := post(ctx, client, fmt.Sprintf("%s/accounts/%d", base, i%accounts))
			switch {
			case err != nil:
				return err
			case status == http.StatusNoContent:
				ok.Add(1)
			case status == http.StatusServiceUnavailable:
				busy.Add(1)
			default:
				return fmt.Errorf("unexpected status %d", status)
			}
			return nil
		})
	}
	err = g.Wait()
	return ok.Load(), busy.Load(), err
}

func post(ctx context.Context, client *http.Client, url string) (status int, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, nil)
	if err != nil {
		return 0, err
	}
	response, err := client.Do(request)
	if err != nil {
		return 0, err
	}
	_, err = io.Copy(io.Discard, response.Body)
	return response.StatusCode, errors.Join(err, response.Body.Close())
}
