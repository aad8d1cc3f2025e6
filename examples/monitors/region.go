package main

import (
	"context"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
)

func regionBuffer(_ *explore.Program, size int) (put func(int), take func() int) {
	var buffer monitor.Region[[]int]
	put = func(item int) {
		lesson.Must(buffer.When(context.Background(),
			func(items *[]int) bool { return len(*items) < size },
			func(items *[]int) { *items = append(*items, item) }))
	}
	take = func() (item int) {
		lesson.Must(buffer.When(context.Background(),
			func(items *[]int) bool { return len(*items) > 0 },
			func(items *[]int) { item, *items = (*items)[0], (*items)[1:] }))
		return item
	}
	return put, take
}

var region = lesson.Variant{
	Name:  "region",
	Shows: "The bounded buffer as a conditional critical region.",
	Why:   `Whoever leaves tests the conditions of those who wait. There is no signal to forget.`,
	Cases: lesson.Cases(problem.Buffer(regionBuffer).Properties(1, 2)...),
}
