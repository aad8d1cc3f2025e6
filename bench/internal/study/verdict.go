package study

import (
	"cmp"
	"fmt"
	"slices"
)

// What it takes to miss a target.
const (
	FewestDraws = 24  // for a mean
	Reruns      = 9   // for a worst
	mostNoise   = 1.2 // of the control in those reruns, either way
)

// A Goal is a bound on a figure of every draw. A bound of 0 is none.
type Goal struct {
	Name   string
	Figure Figure
	Bound  float64
	isTime bool // and not a ratio, so that the control has no bearing on it
}

// Goals returns that for the worst draw, and then that for growth if there is one.
func (s Series) Goals() []Goal {
	goals := []Goal{{"worst", Duel.Ratio, s.WorstTarget, false}}
	if s.Limit > 0 {
		goals[0] = Goal{"worst", Duel.OurTime, float64(s.Limit), true}
	}
	if s.GrowthTarget > 0 {
		goals = append(goals, Goal{"growth", Duel.OurGrowth, s.GrowthTarget, false})
	}
	return goals
}

// Noisy reports whether the control strayed too far for d's reruns to be believed.
func (g Goal) Noisy(d Draw) bool {
	return !g.isTime && len(d.Reruns) > 0 && max(d.Control(), 1/d.Control()) > mostNoise
}

// Cleared reports whether so many reruns meet the goal that the rest cannot lift their median over it.
func (g Goal) Cleared(d Draw) bool {
	met := 0
	for _, r := range d.Reruns {
		if g.Figure(r.Duel) <= g.Bound {
			met++
		}
	}
	return met > Reruns/2
}

// doubt says why d's figure is not confirmed, or nothing if it is.
func (g Goal) doubt(d Draw) string {
	switch {
	case d.Again != nil:
		return ""
	case d.NotFresh != "":
		return d.NotFresh
	case len(d.Reruns) < Reruns:
		return "too few runs"
	case g.Noisy(d):
		return fmt.Sprintf("the control was %.2f", d.Control())
	}
	return ""
}

func (g Goal) exceededBy(d Draw) bool { return g.Bound > 0 && d.Believed(g.Figure) > g.Bound }

func (g Goal) missedBy(d Draw) bool { return g.exceededBy(d) && g.doubt(d) == "" }

// worstOf returns the highest draw that is confirmed to miss the goal, or else the highest of all.
func (g Goal) worstOf(draws []Draw) Draw {
	if misses := slices.DeleteFunc(slices.Clone(draws), func(d Draw) bool { return !g.missedBy(d) }); len(misses) > 0 {
		draws = misses
	}
	return slices.MaxFunc(draws, func(a, b Draw) int { return cmp.Compare(a.Believed(g.Figure), b.Believed(g.Figure)) })
}

// Worst returns the draw that the first goal is judged by.
func (s Series) Worst() Draw { return s.Goals()[0].worstOf(s.Draws) }

// Earlier reports whether a release without Reruns measured s. Its verdicts stand as it gave them.
func (s Series) Earlier() bool {
	return slices.ContainsFunc(s.Draws, func(d Draw) bool { return d.Again != nil })
}

// Missed names the targets that s misses.
func (s Series) Missed() (targets []string) {
	mean, low, _ := s.Mean()
	if s.MeanTarget > 0 && (low > s.MeanTarget && len(s.Draws) >= FewestDraws || mean > s.MeanTarget && s.Earlier()) {
		targets = append(targets, "mean")
	}
	for _, g := range s.Goals() {
		if slices.ContainsFunc(s.Draws, g.missedBy) {
			targets = append(targets, g.Name)
		}
	}
	return targets
}

// Doubts says which figures of s could not be judged, and why.
func (s Series) Doubts() (doubts []string) {
	if s.MeanTarget > 0 && len(s.Draws) < FewestDraws && !s.Earlier() {
		doubts = append(doubts, fmt.Sprintf("a mean needs %d draws", FewestDraws))
	}
	for _, g := range s.Goals() {
		d := g.worstOf(s.Draws)
		if why := g.doubt(d); why != "" && (g.exceededBy(d) || g.Bound == 0 && len(d.Reruns) > 0) {
			doubts = append(doubts, g.Name+" not confirmed: "+why)
		}
	}
	return doubts
}

// Missed counts the targets that are missed.
func (s *Survey) Missed() (n int) {
	for _, series := range s.Series {
		n += len(series.Missed())
	}
	return n
}
