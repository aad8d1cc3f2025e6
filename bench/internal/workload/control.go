package workload

import "slices"

// ControlName is the name of every family's control.
const ControlName = "no lock"

// Control does the work of f's workload with no lock, and so shows what Go's scheduler does alone.
//
// With more busy goroutines than processors, each must wait for a processor. A lock gathers that
// time in its Lock call, but here it falls anywhere. So the control's wait is the whole of a turn, less its work.
func (f Family) Control() Lock {
	hasSection := !slices.Contains([]string{"snapshot", "barrier", "counter"}, f.Name)
	return Lock{Name: ControlName, New: func(s *Setup) Loop {
		work := s.Outside
		if hasSection {
			work += s.Inside
		}
		return func(w *Worker) {
			for turnBegan := w.data.window.began.Sub(epoch); ; {
				more := w.Next()
				if w.timings != nil {
					w.since, turnBegan = min(w.since, turnBegan+work), w.since
				}
				if !more {
					w.read()
					return
				}
				if hasSection {
					w.Share()
				}
			}
		}
	}}
}
