package sched

import (
	"fmt"
	"slices"
)

// A real run adds up the stripes of a sum one after another, so it may count a later change and miss an
// earlier one. Here a sum is read at one moment. That covers every result, unless changes of
// different kinds can come while it is read, and then there is no proof.

// A sum is what one execution has done to a striped total.
type sum struct {
	object           any
	kinds            []any  // the first two
	writers, readers uint32 // sets of threads
	read             *site
	overlapped       bool // one thread has changed it after another has read it
}

func (x *execution) sumOf(object any) *sum {
	i := slices.IndexFunc(x.sums, func(s *sum) bool { return s.object == object })
	if i < 0 {
		i, x.sums = len(x.sums), append(x.sums, &sum{object: object})
	}
	return x.sums[i]
}

// ReadSum notes that t has added up the stripes of an object.
func (t *Thread) ReadSum(object any) {
	if !t.x.rerun && t.id != 0 { // nobody runs beside thread 0
		s := t.x.sumOf(object)
		s.readers, s.read = s.readers|1<<t.id, t.site
	}
}

// ChangeSum notes that t has changed one of them. Changes of one kind are alike to a reader.
func (t *Thread) ChangeSum(object, kind any) {
	if t.x.rerun || t.id == 0 {
		return
	}
	s, me := t.x.sumOf(object), uint32(1)<<t.id
	if len(s.kinds) < 2 && !slices.Contains(s.kinds, kind) {
		s.kinds = append(s.kinds, kind)
	}
	s.writers, s.overlapped = s.writers|me, s.overlapped || s.readers&^me != 0
	if e := t.x.engine; s.overlapped && len(s.kinds) > 1 && s.writers != me && !e.Inside && e.fixed == "" {
		e.fixed = fmt.Sprintf("%s.%s%s adds up stripes while others change them, so a real run may give a total that "+
			"held at no moment; read it in Finally, or keep the total in an explore.Var", s.read.receiver, s.read.method, s.read.suffix())
	}
}
