package diagram

import (
	"cmp"
	_ "embed" // for the template
	"math"
	"slices"
)

//go:embed allocation.svg
var allocationSVG string

type point struct{ X, Y float64 }

// toward returns the point that lies the given distance from p on the way to q.
func (p point) toward(q point, distance float64) point {
	share := distance / math.Hypot(q.X-p.X, q.Y-p.Y)
	return point{math.Round(p.X + share*(q.X-p.X)), math.Round(p.Y + share*(q.Y-p.Y))}
}

// border returns where a line from the middle of a resource's box to q leaves that box.
func (p point) border(q point) point {
	dx, dy := math.Abs(q.X-p.X), math.Abs(q.Y-p.Y)
	return p.toward(q, halfBox*math.Hypot(dx, dy)/max(dx, dy))
}

// These agree with allocation.svg.
const (
	radius, halfBox  = 36, 30
	middleX, middleY = 330, 215
	ringX, ringY     = 230, 155
	unitGap          = 20
)

// ring orders the nodes so that most neighbours are side by side: depth first, and the leaves first.
func (g *Allocation) ring() (order []string) {
	neighbours := map[string][]string{}
	for _, e := range g.edges {
		neighbours[e.process] = append(neighbours[e.process], e.resource)
		neighbours[e.resource] = append(neighbours[e.resource], e.process)
	}
	var visit func(node string)
	visit = func(node string) {
		if slices.Contains(order, node) {
			return
		}
		order = append(order, node)
		for _, next := range slices.SortedStableFunc(slices.Values(neighbours[node]), func(a, b string) int {
			return cmp.Compare(len(neighbours[a]), len(neighbours[b]))
		}) {
			visit(next)
		}
	}
	for _, process := range processes(g.edges) {
		visit(process)
	}
	return order
}

// SVG draws the graph as the textbooks do: a circle for a process, and for a resource a box
// with a dot for each unit.
func (g *Allocation) SVG() string {
	type node struct {
		Name      string
		At, Label point
		Units     []point // of a resource
	}
	type arrow struct {
		From, To point
		Relation Relation
		InCycle  bool
	}
	var picture struct {
		Nodes  []*node
		Arrows []arrow
	}
	nodes, order := map[string]*node{}, g.ring()
	for i, name := range order {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(order)))
		n := &node{Name: name, At: point{math.Round(middleX - ringX*cos), math.Round(middleY - ringY*sin)}}
		if n.Label = n.At; !slices.Contains(processes(g.edges), name) {
			n.Label.Y += math.Copysign(halfBox+12, n.At.Y-middleY-1)
			for unit := range g.units() {
				n.Units = append(n.Units, point{n.At.X + unitGap*(float64(unit)-float64(g.units()-1)/2), n.At.Y})
			}
		}
		nodes[name], picture.Nodes = n, append(picture.Nodes, n)
	}
	// From left to right, so that the arrows from one resource's units do not cross.
	edges := slices.SortedStableFunc(slices.Values(g.edges), func(a, b edge) int { return cmp.Compare(nodes[a.process].At.X, nodes[b.process].At.X) })
	held := map[string]int{}
	for _, e := range edges {
		process, resource := nodes[e.process].At, nodes[e.resource]
		a := arrow{process.toward(resource.At, radius), resource.At.border(process), e.Relation, g.inCycle(e)}
		if e.Relation == Holds {
			a.From = resource.Units[held[e.resource]%g.units()]
			a.To = process.toward(a.From, radius)
			held[e.resource]++
		}
		picture.Arrows = append(picture.Arrows, a)
	}
	return fill(allocationSVG, picture)
}
