package diagram

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// An Allocation is a resource-allocation graph. A process and a resource may not share a name.
type Allocation struct {
	Units int // of each resource; 0 stands for 1
	edges []edge
}

// A Relation is what an edge says about a process and one unit of a resource.
type Relation int

// The relations. A claim is a request that may come later.
const (
	Holds Relation = iota
	Requests
	Claims
)

func (r Relation) String() string { return [...]string{"holds", "requests", "claims"}[r] }

type edge struct {
	Relation
	process, resource string
}

// ends gives the direction: a unit points to its holder, and a process to what it wants.
func (e edge) ends() (from, to string) {
	if e.Relation == Holds {
		return e.resource, e.process
	}
	return e.process, e.resource
}

// Add adds an edge.
func (g *Allocation) Add(r Relation, process, resource string) {
	g.edges = append(g.edges, edge{r, process, resource})
	slices.SortStableFunc(g.edges, func(a, b edge) int {
		return cmp.Or(cmp.Compare(a.process, b.process), cmp.Compare(a.Relation, b.Relation))
	})
}

// Release takes away one unit that the process holds.
func (g *Allocation) Release(process, resource string) {
	if i := slices.Index(g.edges, edge{Holds, process, resource}); i >= 0 {
		g.edges = slices.Delete(g.edges, i, i+1)
	}
}

func (g *Allocation) units() int { return max(1, g.Units) }

func processes(edges []edge) (names []string) {
	for _, e := range edges {
		names = append(names, e.process)
	}
	return slices.Compact(names)
}

// Deadlocked reduces the graph: a process whose requests can be met finishes, and gives back
// what it holds. It returns those that are left.
func (g *Allocation) Deadlocked() []string {
	edges := slices.Clone(g.edges)
	canFinish := func(process string) bool {
		needed := map[string]int{}
		for _, e := range edges {
			if e.Relation == Holds || e.Relation == Requests && e.process == process {
				if needed[e.resource]++; needed[e.resource] > g.units() {
					return false
				}
			}
		}
		return true
	}
	for {
		left := processes(edges)
		i := slices.IndexFunc(left, canFinish)
		if i < 0 {
			return left
		}
		edges = slices.DeleteFunc(edges, func(e edge) bool { return e.process == left[i] })
	}
}

// HasCycle reports whether holds and requests form a cycle.
func (g *Allocation) HasCycle() bool { return slices.ContainsFunc(g.edges, g.inCycle) }

func (g *Allocation) inCycle(e edge) bool {
	start, next := e.ends()
	reached := []string{next}
	for i := 0; i < len(reached); i++ {
		for _, other := range g.edges {
			if from, to := other.ends(); other.Relation != Claims && from == reached[i] && !slices.Contains(reached, to) {
				reached = append(reached, to)
			}
		}
	}
	return e.Relation != Claims && slices.Contains(reached, start)
}

// String has a line for each process.
func (g *Allocation) String() string {
	var out strings.Builder
	for _, process := range processes(g.edges) {
		var parts []string
		for r := Holds; r <= Claims; r++ {
			var resources []string
			for _, e := range g.edges {
				if e.process == process && e.Relation == r {
					resources = append(resources, e.resource)
				}
			}
			if resources != nil {
				parts = append(parts, fmt.Sprint(r, " ", strings.Join(resources, ", ")))
			}
		}
		fmt.Fprintln(&out, process, strings.Join(parts, "; "))
	}
	return out.String()
}
