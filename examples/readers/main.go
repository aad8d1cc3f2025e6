// Command readers shows who starves under each readers-writers policy.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{readerPriority, writerPriority, phaseFair}

func main() { lesson.Main("readers", variants) }
