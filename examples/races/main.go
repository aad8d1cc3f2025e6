// Command races shows what goes wrong when processes share variables.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{counter, pairs, spooler, fork, buffer}

func main() { lesson.Main("races", variants) }
