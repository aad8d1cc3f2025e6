package main

import (
	"fmt"
	"sync"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/textbook"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/spinlock"
	"github.com/cerrojo-go/cerrojo/spinlock/classic"
)

// The algorithms themselves are in spinlock and spinlock/classic.

type numbered interface {
	Lock(id int)
	Unlock(id int)
}

// anonymous lets a lock that needs no ids take them.
type anonymous struct{ lock sync.Locker }

func (a anonymous) Lock(int)   { a.lock.Lock() }
func (a anonymous) Unlock(int) { a.lock.Unlock() }

var library = []struct {
	name     string
	textbook textbook.Lock // the same algorithm on Vars
	new      func(n int) numbered
}{
	{"Dekker", textbook.Dekker, func(int) numbered { return new(classic.Dekker) }},
	{"Peterson", textbook.Peterson, func(int) numbered { return new(classic.Peterson) }},
	{"filter", textbook.Filter, func(n int) numbered { return classic.NewFilter(n) }},
	{"Dijkstra", textbook.Dijkstra, func(n int) numbered { return classic.NewDijkstra(n) }},
	{"Knuth", textbook.Knuth, func(n int) numbered { return classic.NewKnuth(n) }},
	{"bakery", textbook.Bakery, func(n int) numbered { return classic.NewBakery(n) }},
	{"TAS", textbook.TAS, func(int) numbered { return anonymous{new(spinlock.TAS)} }},
	{"CAS", textbook.CAS, func(int) numbered { return anonymous{new(spinlock.CAS)} }},
	{"bounded", textbook.Bounded, func(n int) numbered { return spinlock.NewBounded(n) }},
}

// eachLock makes a case of a program for each lock that can have n ids.
func eachLock(n int, program func(lesson.Protocol) lesson.Program, options ...explore.Option) (cases []lesson.Case) {
	kinds := library
	if n > 2 {
		kinds = library[2:] // Dekker and Peterson are for two
	}
	for _, kind := range kinds {
		cases = append(cases, lesson.Explored(fmt.Sprintf("%s, %d processes", kind.name, n), program(func(p *explore.Program) (enter, exit func(int)) {
			l := kind.new(n)
			p.Name(kind.name, &l)
			return l.Lock, l.Unlock
		}), append(options, explore.InsidePrimitives())...))
	}
	return cases
}
