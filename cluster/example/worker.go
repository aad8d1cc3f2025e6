package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/cerrojo-go/cerrojo/cluster/internal/embedded"
)

// workerVariable makes this program a worker. It holds the prefix and the endpoints.
const workerVariable = "CERROJO_EXAMPLE_WORKER"

func work(settings string) (err error) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	prefix, endpoints, _ := strings.Cut(settings, " ")
	client, err := clientv3.New(embedded.Config(strings.Fields(endpoints)...))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, client.Close()) }()

	session, err := open(ctx, client, prefix)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, session.Close(ctx)) }()

	places := session.Semaphore("jobs", limit)
	for job := 1; job <= jobs; job++ {
		hold, err := places.Acquire(ctx, 1)
		if err != nil {
			return err
		}
		fmt.Printf("holds for job %d, with token %d\n", job, hold.Token())
		select {
		case <-time.After(jobTime):
		case <-hold.Context().Done():
			return context.Cause(hold.Context())
		}
		if err := hold.Release(ctx); err != nil {
			return err
		}
	}
	return nil
}
