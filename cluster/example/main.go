// Command example runs four worker processes under one limit of two, kills one while
// it holds, and shows the others go on. With -election, three processes elect a leader
// instead, and a fourth watches who that is. It starts an etcd of its own on loopback,
// unless -endpoints names one.
package main

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"strings"
	"sync"
	"time"

	"github.com/cerrojo-go/cerrojo/cluster/internal/embedded"
)

const (
	workers = 4
	limit   = 2
	jobs    = 8 // for each worker
	jobTime = 200 * time.Millisecond
	ttl     = 2 * time.Second
)

func main() {
	log.SetFlags(0)
	if settings, ok := os.LookupEnv(workerVariable); ok {
		if err := work(settings); err != nil {
			log.Fatal("worker: ", err)
		}
		return
	}
	if settings, ok := os.LookupEnv(candidateVariable); ok {
		if err := campaign(settings); err != nil {
			log.Fatal("candidate: ", err)
		}
		return
	}
	election := flag.Bool("election", false, "show a leader election")
	endpoints := flag.String("endpoints", "", "the `addresses` of an etcd cluster, such as 127.0.0.1:2379, with commas between")
	if flag.Parse(); flag.NArg() > 0 {
		log.Fatalf("example: %q is not a flag; -h lists them", flag.Arg(0))
	}
	show := shareLimit
	if *election {
		show = elect
	}
	if err := run(show, strings.Fields(strings.ReplaceAll(*endpoints, ",", " ")), os.Stdout); err != nil {
		log.Fatal("example: ", err)
	}
}

// A demonstration runs on etcd's keys under prefix, and says what happens.
type demonstration func(ctx context.Context, prefix string, endpoints []string, say func(string)) error

func run(show demonstration, endpoints []string, out io.Writer) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	if len(endpoints) == 0 {
		dir, failure := os.MkdirTemp("", "cerrojo-etcd")
		if failure != nil {
			return failure
		}
		defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
		etcd, failure := embedded.Start(dir, 1)
		if failure != nil {
			return failure
		}
		defer etcd.Close()
		endpoints = etcd.Endpoints
	}
	began := time.Now()
	var mu sync.Mutex
	return show(ctx, "/cerrojo-example/"+rand.Text(), endpoints, func(what string) {
		mu.Lock()
		defer mu.Unlock()
		_, _ = fmt.Fprintf(out, "%4.1fs  %s\n", time.Since(began).Seconds(), what) // only a report
	})
}

func shareLimit(ctx context.Context, prefix string, endpoints []string, say func(string)) error {
	settings := prefix + " " + strings.Join(endpoints, " ")
	failures := make([]error, workers)
	var wg sync.WaitGroup
	for i := range workers {
		wg.Go(func() {
			failures[i] = supervise(ctx, settings, i == 0, func(what string) { say(fmt.Sprintf("worker %d %s", i, what)) })
		})
	}
	wg.Wait()
	if err := errors.Join(failures...); err != nil {
		return err
	}
	say(fmt.Sprintf("The other %d finished all their jobs. The dead worker's place came back when its lease of %v expired.", workers-1, ttl))
	return nil
}

// supervise runs one worker process, and passes on what it says.
func supervise(ctx context.Context, settings string, doomed bool, say func(string)) error {
	cmd, err := again(ctx, workerVariable, settings)
	if err != nil {
		return err
	}
	pipe, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	for lines := bufio.NewScanner(pipe); lines.Scan(); {
		if say(lines.Text()); doomed && strings.HasPrefix(lines.Text(), "holds for job 2") {
			say("is KILLED")
			err := cmd.Process.Kill()
			_ = cmd.Wait() // it reports the kill
			return err
		}
	}
	return cmd.Wait()
}
