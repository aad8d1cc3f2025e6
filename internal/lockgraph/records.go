//go:build deadlock

package lockgraph

// Records are used again, since making two for each call was a third of the detector's
// time. Everything here needs the graph's mutex.

// spareRecords is about how many records of each sort are kept with nothing to do.
const spareRecords = 256

var spareWishes []*wish

// newWish copies at. Whoever keeps a hold's stack past its end must copy it too.
func newWish(l *lock, by uint64, mode Mode, at stack) *wish {
	var w *wish
	if last := len(spareWishes) - 1; last >= 0 {
		w, spareWishes[last], spareWishes = spareWishes[last], nil, spareWishes[:last]
	} else {
		w = new(wish)
		w.record = w
	}
	w.lock, w.by, w.mode, w.at = l, goroutineOf(by), mode, append(w.at, at...)
	l.noteUse(w.at)
	return w
}

// free comes when the call has failed, or the hold has ended.
func (w *wish) free() {
	if *w = (wish{hold: hold{record: w, at: w.at[:0]}}); len(spareWishes) < spareRecords {
		spareWishes = append(spareWishes, w)
	}
}

func goroutineOf(id uint64) *goroutine {
	g := graph.goroutines[id]
	if g == nil {
		g = &goroutine{id: id}
		put(&graph.goroutines, id, g)
	}
	return g
}

func (g *goroutine) idle() bool {
	return len(g.holds) == 0 && g.wish == nil && !g.reporting && !g.brief
}

// tidy comes when g may have become idle. Its record stays for its next call, until
// enough have become idle to pay for a sweep. That makes a new map, as a map never shrinks.
func (g *goroutine) tidy() {
	if !g.idle() {
		return
	}
	graph.idled++
	if graph.idled < spareRecords+len(graph.goroutines)/2 {
		return
	}
	all := graph.goroutines
	graph.goroutines, graph.idled = nil, 0
	for id, other := range all {
		if !other.idle() {
			put(&graph.goroutines, id, other)
		}
	}
}
