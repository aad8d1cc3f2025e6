// Command waiting shows how often each lock can overtake a waiter, counted from the end of its doorway.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{peterson, bounded, bakery, knuth, tas, cas, dekker, filter}

func main() { lesson.Main("waiting", variants) }
