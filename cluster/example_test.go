package cluster_test

import (
	"context"
	"errors"
	"fmt"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/cerrojo-go/cerrojo/cluster"
	"github.com/cerrojo-go/cerrojo/cluster/internal/embedded"
)

func publish(ctx context.Context, client *clientv3.Client, session *cluster.Session, report string) error {
	hold, err := session.Mutex("report").Lock(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = hold.Release(ctx) }() // it keeps trying by itself

	// etcd makes the check and the write in one step, however long we have been paused.
	done, err := client.Txn(hold.Context()).If(hold.Held()).Then(clientv3.OpPut("/report", report)).Commit()
	if err == nil && !done.Succeeded {
		return errors.New("the lock was lost")
	}
	return err
}

// connect stands for a service's start: see ExampleOpen.
func connect() (context.Context, *clientv3.Client, *cluster.Session, func()) {
	ctx, client := context.Background(), must(clientv3.New(embedded.Config(shared...)))
	session := must(cluster.Open(ctx, client, "/example", long))
	return ctx, client, session, func() { must(0, errors.Join(session.Close(ctx), client.Close())) }
}

func ExampleOpen() {
	ctx := context.Background()
	client, err := clientv3.New(clientv3.Config{Endpoints: shared})
	if err != nil {
		return
	}
	session, err := cluster.Open(ctx, client, "/my-service/locks", 10*time.Second)
	if err != nil {
		return
	}
	fmt.Println(session.Close(ctx), client.Close())
	// Output: <nil> <nil>
}

func ExampleHold() {
	ctx, client, session, disconnect := connect()
	defer disconnect()
	fmt.Println(publish(ctx, client, session, "all is well"))
	// Output: <nil>
}

func ExampleMutex() {
	ctx, _, session, disconnect := connect()
	defer disconnect()
	nightly := session.Mutex("nightly job")
	_, first := nightly.TryLock(ctx)
	_, second := nightly.TryLock(ctx)
	fmt.Println(first, second)
	// Output: <nil> cluster: busy
}

func ExampleRWMutex() {
	ctx, _, session, disconnect := connect()
	defer disconnect()
	schema := session.RWMutex("schema")
	_, reading := schema.RLock(ctx)
	_, writing := schema.TryLock(ctx)
	fmt.Println(reading, writing)
	// Output: <nil> cluster: busy
}

func ExampleSemaphore() {
	ctx, _, session, disconnect := connect()
	defer disconnect()
	hold, err := session.Semaphore("database connections", 100).Acquire(ctx, 10)
	if err != nil {
		return
	}
	fmt.Println(hold.Release(ctx))
	// Output: <nil>
}

func ExampleBarrier() {
	ctx, _, session, disconnect := connect()
	defer disconnect()
	step := session.Barrier("step", 2)
	arrivals := make(chan int)
	for range 2 {
		go func() { arrivals <- must(step.Await(ctx)) }()
	}
	fmt.Println(<-arrivals + <-arrivals)
	// Output: 1
}

func ExampleSession_Claims() {
	ctx, client, session, disconnect := connect()
	defer disconnect()
	replica := must(cluster.OpenAs(ctx, client, "/example", long, "10.0.0.7:8080"))
	defer func() { must(0, replica.Close(ctx)) }()
	must(replica.Mutex("backup").Lock(ctx))

	holders, waiters, err := session.Claims(ctx, "backup")
	fmt.Println(holders[0].Label, len(waiters), err)
	// Output: 10.0.0.7:8080 0 <nil>
}

// An election is a mutex, whose holder leads. Its label tells the others where to find it.
func ExampleSession_WatchHolders() {
	ctx, client, session, disconnect := connect()
	defer disconnect()
	candidate := must(cluster.OpenAs(ctx, client, "/example", long, "10.0.0.7:8080"))
	defer func() { must(0, candidate.Close(ctx)) }()
	term := must(candidate.Mutex("leader").Lock(ctx))

	for holders, err := range session.WatchHolders(ctx, "leader") {
		if err != nil || len(holders) == 0 {
			fmt.Println("nobody leads", err)
			break
		}
		fmt.Println(holders[0].Label, "leads")
		must(0, term.Release(ctx))
	}
	// Output:
	// 10.0.0.7:8080 leads
	// nobody leads <nil>
}

func ExampleSession_LeaseContext() {
	_, _, session, disconnect := connect()
	lease := session.LeaseContext()
	disconnect()
	<-lease.Done()
	fmt.Println(context.Cause(lease))
	// Output: cluster: the session is closed
}
