//go:build explore

package explore_test

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/explore"
)

func Example() {
	result, err := explore.Run(func(p *explore.Program) {
		count := explore.NewVar(p, "count", 5)
		p.Go("producer", func() { count.Store(count.Load() + 1) })
		p.Go("consumer", func() { count.Store(count.Load() - 1) })
		p.Finally(func() { p.Printf("%d", count.Load()) })
	})
	fmt.Println(result.Outcomes, result.Complete(), err)
	// Output: [4 5 6] true <nil>
}
