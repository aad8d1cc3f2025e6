// Command example runs four worker processes under one limit of two, kills one while
// it holds, and shows the others go on. It starts an etcd of its own on loopback,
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
	"os/exec"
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
	endpoints := flag.String("endpoints", "", "the `addresses` of an etcd cluster, such as 127.0.0.1:2379, with commas between")
	if flag.Parse(); flag.NArg() > 0 {
		log.Fatalf("example: %q is not a flag; -h lists them", flag.Arg(0))
	}
	if err := run(strings.Fields(strings.ReplaceAll(*endpoints, ",", " ")), os.Stdout); err != nil {
		log.Fatal("example: ", err)
	}
}

func run(endpoints []string, out io.Writer) (err error) {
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
	settings := "/cerrojo-example/" + rand.Text() + " " + strings.Join(endpoints, " ")

	began := time.Now()
	var mu sync.Mutex
	say := func(worker int, what string) {
		mu.Lock()
		defer mu.Unlock()
		_, _ = fmt.Fprintf(out, "%4.1fs  worker %d %s\n", time.Since(began).Seconds(), worker, what) // only a report
	}
	failures := make([]error, workers)
	var wg sync.WaitGroup
	for i := range workers {
		wg.Go(func() { failures[i] = supervise(ctx, settings, i == 0, func(what string) { say(i, what) }) })
	}
	wg.Wait()
	if err := errors.Join(failures...); err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "The other %d finished all their jobs. The dead worker's place came back when its lease of %v expired.\n", workers-1, ttl)
	return err
}

// supervise runs one worker process, and passes on what it says.
func supervise(ctx context.Context, settings string, doomed bool, say func(string)) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	cmd := exec.CommandContext(ctx, self)
	cmd.Env, cmd.Stderr = append(os.Environ(), workerVariable+"="+settings), os.Stderr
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
