// Command hang has the faults that only a whole program, with the default handler, can show.
package main

import (
	"fmt"
	"os"

	"github.com/cerrojo-go/cerrojo/mutex"
)

func main() {
	switch os.Args[1] {
	case "forgotten":
		forgotten()
	case "flood":
		flood()
	}
	fmt.Println("done")
}

func forgotten() {
	var m mutex.Mutex
	taken := make(chan bool)
	go func() {
		m.Lock()
		taken <- true
	}()
	<-taken
	m.Lock()
}

func flood() {
	var registry mutex.Mutex
	objects := make([]mutex.Mutex, 1000)
	for i := range objects {
		objects[i].Lock()
		registry.Lock()
		registry.Unlock()
		objects[i].Unlock()
	}
	registry.Lock()
	for i := range objects {
		objects[i].Lock()
		objects[i].Unlock()
	}
	registry.Unlock()
}
