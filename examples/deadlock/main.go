// Command deadlock shows three deadlocks, and then prevention, avoidance and recovery.
package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

var variants = []lesson.Variant{crossing, devices, receives, prevention, avoidance, recovery}

func main() { lesson.Main("deadlock", variants) }
