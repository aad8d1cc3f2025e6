package main

import (
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

func myBuffer(_ *explore.Program, size int) (put func(item int), take func() int) {
	empty, full, lock := semaphore.NewStrong(int64(size)), semaphore.NewStrong(0), semaphore.NewStrong(1)
	var items []int
	put = func(item int) {
		empty.Wait()
		lock.Wait()
		items = append(items, item)
		lock.Signal()
		full.Signal()
	}
	take = func() int {
		full.Wait()
		lock.Wait()
		item := items[0]
		items = items[1:]
		lock.Signal()
		empty.Signal()
		return item
	}
	return put, take
}
