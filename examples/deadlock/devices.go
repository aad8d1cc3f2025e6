package main

import (
	"context"

	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
)

func diskAndTape(p *explore.Program) {
	disk, tape := lesson.Named(p, "disk", new(mutex.Mutex)), lesson.Named(p, "tape", new(mutex.Mutex))
	job := func(first, second *mutex.Mutex) func() {
		return func() {
			first.Lock()
			second.Lock()
			first.Unlock()
			second.Unlock()
		}
	}
	p.Go("backup", job(disk, tape))
	p.Go("restore", job(tape, disk))
}

func withBanker(p *explore.Program) {
	banker := deadlock.NewBanker(1, 1)
	disk, tape, copyFiles := []int{1, 0}, []int{0, 1}, lesson.Section(p)
	job := func(first, second []int) func() {
		return func() {
			client := lesson.Value(banker.Join(1, 1))
			defer client.Leave()
			lesson.Must(client.Acquire(context.Background(), first...))
			lesson.Must(client.Acquire(context.Background(), second...))
			copyFiles()
		}
	}
	p.Go("backup", job(disk, tape))
	p.Go("restore", job(tape, disk))
}

var devices = lesson.Variant{
	Name:  "devices",
	Shows: "Two jobs need the disk and the tape, in opposite orders.",
	Why:   `Each gets its first device, and waits for the one that the other holds.`,
	Cases: []lesson.Case{
		lesson.Explored("two locks", diskAndTape),
	},
}

var avoidance = lesson.Variant{
	Name:  "avoidance",
	Shows: "The same jobs, with the banker's algorithm.",
	Why: `The banker knows that each will need both, so once one has a device it keeps the other
		waiting, although a device is free.`,
	Cases: []lesson.Case{
		lesson.Explored("a Banker", withBanker),
	},
}
