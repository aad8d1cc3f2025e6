// Command waiting shows how often a waiter can be overtaken on each lock. The count
// starts at the end of the waiter's doorway: the part of the entry code that never
// waits.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{peterson, bounded, bakery, knuth, tas, cas, dekker, filter}

func main() { lesson.Main("waiting", variants) }
