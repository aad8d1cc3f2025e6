// Command readers shows that each readers-writers policy excludes, and who starves under it.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{readerPriority, writerPriority, queues, phaseFair}

func main() { lesson.Main("readers", variants) }
