// Command exercise shows whether a lock or a monitor of your own is correct.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{lock, buffer}

func main() { lesson.Main("exercise", variants) }
