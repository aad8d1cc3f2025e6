// Command semaphores shows what semaphores can do, how they are misused, and how they are built.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{singleWait, mutualExclusion, producerConsumer, holas, letters, mistakes, homemade, weak}

func main() { lesson.Main("semaphores", variants) }
