// Command deadlock shows some deadlocks, and then prevention, avoidance and recovery. Each
// has its resource-allocation graph.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{crossing, devices, receives, units, prevention, avoidance, recovery}

func main() { lesson.Main("deadlock", variants) }
