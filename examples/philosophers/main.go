// Command philosophers shows five ways to feed the dining philosophers.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{leftRight, retry, global, states, ordered}

func main() { lesson.Main("philosophers", variants) }
