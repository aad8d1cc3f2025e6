// Command exercise grades your answers to eight exercises. Each has a file here, with its
// statement and a function to fill in. The exit status is 0 only if every required property is proved.
package main

import (
	"os"

	"github.com/cerrojo-go/cerrojo/examples/internal/answer"
)

// todo marks where your code goes. It does nothing.
func todo(...int) {}

func exercises() []exercise {
	return []exercise{
		lock(myLock), lockN(myLockN), buffer(myBuffer), monitorBuffer(myMonitor),
		readers(myReaders), philosophers(myPhilosophers), order(myOrder), barrier(myBarrier),
	}
}

func main() {
	g := &grader{budget: 20_000, races: answer.Races}
	os.Exit(g.topic(exercises()...).Run(os.Args[1:], os.Stdout))
}
