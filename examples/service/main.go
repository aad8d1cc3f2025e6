// Command service is an HTTP service that tenants share, under overload. service.go is the part to
// copy, with serve below. The rest loads it on loopback: one tenant sends three times what can be
// served, and a table shows what the other tenants and the urgent route get. Two simpler servers get
// the same load, for comparison.
//
// It publishes the limiters' counters at /debug/vars, beside the profiles at /debug/pprof.
// With -stay it keeps serving after the load has ended. An interrupt makes it drain and exit.
package main

import (
	"context"
	"errors"
	"expvar"
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	_ "net/http/pprof" // registers /debug/pprof
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"
)

const flood = 3 // times the capacity

var limiters = expvar.NewMap("limiters")

func main() {
	stay := flag.Duration("stay", 0, "how long to keep serving after the load")
	flag.Parse()
	runtime.SetMutexProfileFraction(5)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Stdout, 3*time.Second, *stay)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

// serve answers requests until ctx ends. Then it refuses new work, and lets the admitted finish.
func serve(ctx context.Context, listener net.Listener, handler http.Handler, drain func(context.Context) error) error {
	web := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	failed := make(chan error, 1)
	go func() { failed <- web.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	return errors.Join(drain(ctx), web.Shutdown(ctx))
}

// A contender is a row of the table. Its routes are under its name.
type contender struct {
	name   string
	routes http.Handler
	db     *database
}

func newContenders() (*service, []contender) {
	plain, shedding, s := newPlain(newDatabase()), newShedding(newDatabase()), newService(newDatabase())
	limiters.Set("plain", expvar.Func(func() any { return plain.workers.Stats() }))
	limiters.Set("shedding", expvar.Func(func() any { return shedding.workers.Stats() }))
	limiters.Set("service", s.metrics())
	return s, []contender{{"plain", plain.routes(), plain.db}, {"shedding", shedding.routes(), shedding.db}, {"service", s.routes(), s.db}}
}

func mount(contenders []contender) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/debug/", http.DefaultServeMux) // expvar and pprof register there. Keep them off a public port
	for _, c := range contenders {
		mux.Handle("/"+c.name+"/", http.StripPrefix("/"+c.name, c.routes))
	}
	return mux
}

// run serves on loopback while it loads each contender for the given time.
func run(ctx context.Context, out io.Writer, each, stay time.Duration) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	base := "http://" + listener.Addr().String()
	s, contenders := newContenders()
	serving, stop := context.WithCancel(context.WithoutCancel(ctx)) // the server outlasts its load
	var g errgroup.Group
	g.Go(func() error { return serve(serving, listener, mount(contenders), s.drain) })

	loading, cancel := context.WithTimeout(ctx, time.Minute) // so that the load stops whatever happens
	defer cancel()
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 1024}}
	err = compare(loading, out, client, base, contenders, each)
	client.CloseIdleConnections()
	if err == nil {
		err = sleep(ctx, stay)
	}
	if ctx.Err() != nil {
		err = nil // it was asked to stop
	}
	stop()
	return errors.Join(err, g.Wait())
}

const heading = `counters: %s/debug/vars
profiles: %[1]s/debug/pprof/

The database can serve %.0f requests a second, and each has a deadline of %v.
One tenant sends %.0f batch requests a second, and %d quiet ones send %d each.
Every tenant also sends %d urgent requests a second.

          -------- served --------
server     quiet   urgent    noisy  goodput  refused     late  cache loads
`

// compare loads the contenders in turn, and prints a row for each.
func compare(ctx context.Context, out io.Writer, client *http.Client, base string, contenders []contender, each time.Duration) error {
	_, err := fmt.Fprintf(out, heading, base, capacity, deadline, flood*capacity, quietTenants, quietRate, urgentRate)
	if err != nil {
		return err
	}
	for _, c := range contenders {
		t := &trial{flood: flood, measured: each, seed: 1}
		err := t.run(ctx, client, base+"/"+c.name)
		if err != nil {
			return err
		}
		_, err = fmt.Fprintf(out, "%-8s %6.0f%% %7.0f%% %7.0f%% %7.0f%% %8d %8d %12d\n", c.name,
			100*t.quiet.share(), 100*t.urgent.share(), 100*t.noisy.share(), 100*t.goodput(),
			t.quiet.refused.Load()+t.urgent.refused.Load()+t.noisy.refused.Load(),
			t.quiet.late.Load()+t.urgent.late.Load()+t.noisy.late.Load(), c.db.loads.Load())
		if err != nil {
			return err
		}
	}
	return nil
}
