package deadlock_test

import (
	"context"
	"fmt"
	"sync"

	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/mutex"
)

func ExampleLockAll() {
	type account struct {
		mutex.Mutex
		balance int
	}
	transfer := func(from, to *account, amount int) {
		unlock, err := deadlock.LockAll(context.Background(), from, to)
		if err != nil {
			return
		}
		defer unlock()
		from.balance -= amount
		to.balance += amount
	}
	var a, b account
	var wg sync.WaitGroup
	wg.Go(func() { transfer(&a, &b, 10) })
	wg.Go(func() { transfer(&b, &a, 3) })
	wg.Wait()
	fmt.Println(a.balance, b.balance)
	// Output: -7 7
}

func ExampleBanker() {
	banker := deadlock.NewBanker(1, 1) // one disk, one tape
	backup, _ := banker.Join(1, 1)
	restore, _ := banker.Join(1, 1)

	fmt.Println("disk for backup:", backup.TryAcquire(1, 0))
	fmt.Println("tape for restore:", restore.TryAcquire(0, 1)) // free, but neither could finish
	backup.Leave()
	fmt.Println("tape for restore:", restore.TryAcquire(0, 1))
	// Output:
	// disk for backup: true
	// tape for restore: false
	// tape for restore: true
}

func ExampleClient() {
	client, err := deadlock.NewBanker(8).Join(3)
	if err != nil {
		return
	}
	defer client.Leave()
	fmt.Println(client.Acquire(context.Background(), 2))
	client.Release(1)
	// Output: <nil>
}

func ExampleReport() {
	r := deadlock.Report{Kind: deadlock.Order, Steps: []deadlock.Step{
		{Goroutine: 1, Holds: "tape", Wants: "disk"},
		{Goroutine: 2, Holds: "disk", Wants: "tape"},
	}}
	for _, step := range r.Steps {
		fmt.Println(r.Kind, step.Holds, "then", step.Wants)
	}
	// Output:
	// Order tape then disk
	// Order disk then tape
}
