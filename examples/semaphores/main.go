// Command semaphores shows what semaphores can do, how they are misused, and how they are built.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{
	singleWait, mutualExclusion, signedCount, producerConsumer, holas, letters, mistakes, homemade, lateDecrement, weak, weakStarves,
}

func main() { lesson.Main("semaphores", variants) }
