package survey

import (
	"cmp"
	"context"
	"slices"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
)

// A rerunner measures a workload once more. The turn decides which side goes first.
type rerunner func(ctx context.Context, load study.Workload, turn int) (study.Rerun, error)

// confirm reruns the draws that seem to miss a goal, since the worst of many noisy figures is
// mostly noise. It goes from the highest down, until the rest are below one that has held.
func (j job) confirm(ctx context.Context, fresh rerunner, drew func(study.Series, study.Draw)) error {
	for _, g := range j.Goals() {
		if g.Bound == 0 && !j.yours {
			continue
		}
		var suspects []*study.Draw
		for i := range j.Draws {
			suspects = append(suspects, &j.Draws[i])
		}
		slices.SortFunc(suspects, func(a, b *study.Draw) int { return cmp.Compare(g.Figure(b.First), g.Figure(a.First)) })
		highest := g.Bound
		for _, d := range suspects {
			if g.Figure(d.First) <= highest || d.Reruns != nil {
				continue
			}
			if err := j.rerunAll(ctx, fresh, d); err != nil {
				return err
			}
			drew(j.Series, *d)
			if !g.Noisy(*d) {
				highest = max(highest, d.Believed(g.Figure))
			}
		}
	}
	return nil
}

// rerunAll reruns d until its verdict is known.
func (j job) rerunAll(ctx context.Context, fresh rerunner, d *study.Draw) error {
	open := func(g study.Goal) bool { return !g.Cleared(*d) }
	for len(d.Reruns) < study.Reruns && slices.ContainsFunc(j.Goals(), open) {
		if err := j.addRerun(ctx, fresh, d); err != nil {
			return err
		}
	}
	return nil
}

// addRerun adds one to d. If it can have no fresh process, it runs in this one, and d says why.
func (j job) addRerun(ctx context.Context, fresh rerunner, d *study.Draw) error {
	r, err := fresh(ctx, d.Workload, len(d.Reruns))
	if err != nil && ctx.Err() == nil {
		d.NotFresh = err.Error()
		r, err = j.rerun(ctx, d.Workload, len(d.Reruns))
	}
	if err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	d.Reruns = append(d.Reruns, r)
	return nil
}

// rerun is the rerunner of this process.
func (j job) rerun(ctx context.Context, load study.Workload, turn int) (r study.Rerun, err error) {
	sides, times := []side{j.ours, j.peer, j.peer}, []*float64{&r.Ours, &r.Peer, &r.Control}
	for i := range sides {
		next := (i + turn) % len(sides)
		if *times[next], err = sides[next](ctx, load); err != nil {
			return r, err
		}
	}
	r.Duel, err = j.withTenths(ctx, load, r.Duel)
	return r, err
}
