// Command dekker shows six attempts at mutual exclusion that fail, and Dekker's, which does not.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{busy, alternation, testThenSet, setThenTest, courtesy, courtesyWait, dekker}

func main() { lesson.Main("dekker", variants) }
