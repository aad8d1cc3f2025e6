// Command distributed shows mutual exclusion with no shared memory. It is for study: in
// production, use the cluster module.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{ricartAgrawala, suzukiKasami, misra}

func main() { lesson.Main("distributed", variants) }
