// Command locks shows that the classic locks exclude and make progress, and which of them can starve.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{correct, exchange, starvation}

func main() { lesson.Main("locks", variants) }
