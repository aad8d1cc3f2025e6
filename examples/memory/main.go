// Command memory shows what store buffers do to algorithms that are correct on paper.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{storeLoad, petersonTSO, petersonPSO, publish}

func main() { lesson.Main("memory", variants) }
