//go:build explore

package modelcheck_test

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

func TestSeq(t *testing.T) {
	type pair [2]int
	add := func(v *pair) { v[0]++; v[1]++ }

	// The second write reuses the copy that the reader may have begun with.
	check(t, "reader-and-two-writes", complete, func(p *explore.Program) {
		var s rwlock.Seq[pair]
		race(p, func() { s.Store(pair{1, 1}); s.Update(add) }, func() { p.Printf("%v", s.Load()) })
	}, "[0 0]", "[1 1]", "[2 2]")

	// One word takes the plain copy, which ships on amd64. A Load that returned a write which
	// is not yet published would be followed by one that goes back.
	check(t, "one-word", complete, func(p *explore.Program) {
		var s rwlock.Seq[int]
		race(p, func() { s.Store(1); s.Store(2) }, func() { p.Printf("%d then %d", s.Load(), s.Load()) })
	}, "0 then 0", "0 then 1", "0 then 2", "1 then 1", "1 then 2", "2 then 2")

	check(t, "two-writers", complete, func(p *explore.Program) {
		var s rwlock.Seq[pair]
		race(p, func() { s.Update(add) }, func() { s.Update(add) })
		p.Finally(func() { p.Printf("%v", s.Load()) })
	}, "[2 2]")
}
