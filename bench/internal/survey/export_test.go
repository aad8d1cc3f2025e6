package survey

import "github.com/cerrojo-go/cerrojo/bench/internal/study"

// Drawn returns the plan's series, with their workloads and no figures.
func (p Plan) Drawn() (all []study.Series) {
	for _, j := range p.jobs() {
		all = append(all, j.Series)
	}
	return all
}
