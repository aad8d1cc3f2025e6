// Command messages shows synchronization by message passing.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{token, buffer, rendezvous, nonblocking, addressing, port, broadcast, selective}

func main() { lesson.Main("messages", variants) }
