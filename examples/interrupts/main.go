// Command interrupts shows where disabling interrupts gives mutual exclusion, and where it does not.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{oneProcessor, twoProcessors}

func main() { lesson.Main("interrupts", variants) }
