package main

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/cerrojo-go/cerrojo/cluster"
	"github.com/cerrojo-go/cerrojo/cluster/internal/embedded"
)

// candidateVariable makes this program a candidate. It holds the label, the prefix and the endpoints.
const candidateVariable = "CERROJO_EXAMPLE_CANDIDATE"

// office is the name of the mutex whose holder leads.
const office = "leader"

// campaign stands for election until its standard input is closed.
func campaign(settings string) (err error) {
	ctx, resign := context.WithTimeout(context.Background(), time.Minute)
	defer resign()
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin) // however it ends
		resign()
	}()
	fields := strings.Fields(settings)
	label, prefix, endpoints := fields[0], fields[1], fields[2:]
	client, err := clientv3.New(embedded.Config(endpoints...))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, client.Close()) }()
	session, err := cluster.OpenAs(ctx, client, prefix, ttl, label)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, closeSoon(session)) }()

	for ctx.Err() == nil {
		hold, err := session.Mutex(office).Lock(ctx)
		if errors.Is(err, cluster.ErrLost) || ctx.Err() != nil {
			continue // after a lost lease, the next call takes a new one
		}
		if err != nil {
			return err
		}
		// A real leader works here under hold.Context, and sends hold.Token with each write.
		select {
		case <-hold.Context().Done():
		case <-ctx.Done():
		}
		_ = hold.Release(ctx) // it keeps trying by itself
	}
	return nil
}

func closeSoon(session *cluster.Session) error {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	return session.Close(ctx)
}
