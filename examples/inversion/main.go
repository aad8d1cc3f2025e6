// Command inversion shows priority inversion, and priority inheritance, on a simulated processor.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{inversion, chain, busyWaiting}

func main() { lesson.Main("inversion", variants) }
