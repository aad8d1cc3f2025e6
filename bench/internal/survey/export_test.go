package survey

import "github.com/cerrojo-go/cerrojo/bench/internal/study"

// Drawn returns the plan's series, with their workloads and no figures.
func (p Plan) Drawn() (all []study.Series) {
	for _, j := range p.jobs() {
		s := study.Series{Family: j.Family, Condition: j.condition, Ours: j.Ours.Name, Peer: j.Peer.Name}
		for _, load := range p.draw(j.Pair, j.condition) {
			s.Draws = append(s.Draws, study.Draw{Workload: load})
		}
		all = append(all, s)
	}
	return all
}
