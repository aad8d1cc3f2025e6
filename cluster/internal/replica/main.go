// Command replica takes locks as its standard input says. The tests build it against
// this release and the earlier ones, so it uses nothing that the first lacks.
//
// Its arguments are an endpoint and a prefix. Each line of input is an id and a command,
// which runs beside the others. Its answer is a line with that id, and a number or an error.
package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"

	"github.com/cerrojo-go/cerrojo/cluster"
)

type replica struct {
	client  *clientv3.Client
	session *cluster.Session
	counter string
	holds   sync.Map // by id
}

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: replica ENDPOINT PREFIX")
	}
	client, err := clientv3.New(clientv3.Config{Endpoints: os.Args[1:2], Logger: zap.NewNop()})
	if err != nil {
		log.Fatal(err)
	}
	r := &replica{client: client, counter: os.Args[2] + "/counter"}
	if r.session, err = cluster.Open(context.Background(), client, os.Args[2], 5*time.Minute); err != nil {
		log.Fatal(err)
	}
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		id, command, _ := strings.Cut(lines.Text(), " ")
		go func() {
			if n, err := r.do(context.Background(), id, command); err != nil {
				fmt.Println(id, err)
			} else {
				fmt.Println(id, n)
			}
		}()
	}
}

func (r *replica) do(ctx context.Context, id, command string) (_ int64, err error) {
	var hold *cluster.Hold
	switch s := r.session; command {
	case "lock":
		hold, err = s.Mutex("m").Lock(ctx)
	case "try":
		hold, err = s.Mutex("m").TryLock(ctx)
	case "read":
		hold, err = s.RWMutex("m").RLock(ctx)
	case "write":
		hold, err = s.RWMutex("m").Lock(ctx)
	case "one":
		hold, err = s.Semaphore("m", 4).Acquire(ctx, 1)
	case "four":
		hold, err = s.Semaphore("m", 4).Acquire(ctx, 4)
	case "await":
		arrival, err := s.Barrier("m", 2).Await(ctx)
		return int64(arrival), err
	case "increment":
		return 0, r.increment(ctx)
	case "release":
		held, _ := r.holds.LoadAndDelete(id)
		return 0, held.(*cluster.Hold).Release(ctx)
	default:
		return 0, errors.New("no such command")
	}
	if err != nil {
		return 0, err
	}
	r.holds.Store(id, hold)
	return hold.Token(), nil
}

// increment reads and then writes, so it loses counts unless the mutex excludes.
func (r *replica) increment(ctx context.Context) (err error) {
	hold, err := r.session.Mutex("m").Lock(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, hold.Release(ctx)) }()
	got, err := r.client.Get(ctx, r.counter)
	if err != nil {
		return err
	}
	n, err := strconv.Atoi(string(got.Kvs[0].Value))
	if err != nil {
		return err
	}
	_, err = r.client.Put(ctx, r.counter, strconv.Itoa(n+1))
	return err
}
