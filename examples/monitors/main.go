// Command monitors shows how the signalling disciplines differ, and what monitors are good for.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{withIf, withWhile, portable, order, homemade, alarm, region, invariant}

func main() { lesson.Main("monitors", variants) }
