// Command classics shows two classic exercises: the sleeping barber and the cigarette smokers.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{barber, smokers}

func main() { lesson.Main("classics", variants) }
