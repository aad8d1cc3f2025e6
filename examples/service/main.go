// Command service is an HTTP server under overload. It offers itself three times what it
// can serve, on loopback, first with a plain queue and then with shedding, and prints the
// goodput of both: the share of its capacity that went to requests which finished in time.
//
// It publishes each limiter's Stats at /debug/vars, beside the profiles at /debug/pprof.
// With -stay it keeps serving those after the load has ended.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	_ "net/http/pprof" // registers /debug/pprof
	"os"
	"runtime"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	workers  = 4
	workTime = 20 * time.Millisecond
	deadline = 400 * time.Millisecond // for the queues and the work together

	overload = 3 // times the capacity
	accounts = 1000
)

func main() {
	stay := flag.Duration("stay", 0, "how long to keep serving after the load")
	flag.Parse()
	runtime.SetMutexProfileFraction(5)
	if err := run(context.Background(), os.Stdout, 3*time.Second, *stay); err != nil {
		log.Fatal(err)
	}
}

// run serves on loopback while it loads each server for the given time.
func run(ctx context.Context, out io.Writer, each, stay time.Duration) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	base, servers := "http://"+listener.Addr().String(), newServers()
	web := &http.Server{Handler: routes(servers), ReadHeaderTimeout: 10 * time.Second}
	var g errgroup.Group
	g.Go(func() error {
		if err := web.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})

	ctx, cancel := context.WithTimeout(ctx, time.Minute) // so that the load stops whatever happens
	defer cancel()
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 512}}
	defer client.CloseIdleConnections()
	if err = compare(ctx, out, client, base, servers, each); err == nil {
		time.Sleep(stay)
	}
	for _, s := range servers {
		s.workers.Close()
	}
	return errors.Join(err, web.Close(), g.Wait())
}

// compare loads the servers in turn, and prints a row for each.
func compare(ctx context.Context, out io.Writer, client *http.Client, base string, servers []*server, each time.Duration) error {
	_, err := fmt.Fprintf(out, "Stats: %s/debug/vars\nprofiles: %[1]s/debug/pprof/\n\n"+
		"%d workers, %v of work, a deadline of %v, %d times the capacity\n%-9s %7s %7s %7s %7s\n",
		base, workers, workTime, deadline, overload, "queue", "served", "refused", "late", "goodput")
	for _, s := range servers {
		if err != nil {
			break
		}
		var t *tally
		if t, err = offer(ctx, client, base+"/"+s.name, each); err == nil {
			goodput := float64(t.served.Load()) * float64(workTime) / float64(workers*each)
			_, err = fmt.Fprintf(out, "%-9s %7d %7d %7d %6.0f%%\n", s.name, t.served.Load(), t.refused.Load(), t.late.Load(), 100*goodput)
		}
	}
	return err
}
