package dynamic

import (
	"slices"

	"acorn-solve/internal/digraph"
)

// Order keeps the true edges in topological order. A new edge disturbs it only
// between its ends (Pearce and Kelly), and taking an edge back not at all.
type Order struct {
	graph    *Graph
	position []int32 // by node
	via      []int32
	visits   Visits

	// Cycle has the edges that the last failed Insert ran into.
	Cycle []int32
}

// NewOrder starts from any distinct positions, one for each node.
func NewOrder(graph *Graph, position []int32) *Order {
	return &Order{graph: graph, position: position, via: make([]int32, graph.Nodes())}
}

// Insert fits in a true edge, after all that were true before it. It reports
// false, and leaves the order alone, if the edge closes a cycle.
func (o *Order) Insert(edge int32) bool {
	g := o.graph
	tail, head := g.Tails[edge], g.Heads[edge]
	low, high, time := o.position[head], o.position[tail], g.States[edge].Time()
	if high < low {
		return true
	}
	below := o.between(&g.Out, head, low, high, time)
	if o.visits.Has(tail) {
		o.Cycle = g.appendCycle(o.Cycle[:0], edge, o.via)
		return false
	}
	moved := append(o.between(&g.In, tail, low, high, time), below...)
	positions := make([]int32, len(moved))
	for i, node := range moved {
		positions[i] = o.position[node]
	}
	slices.Sort(positions)
	for i, node := range moved {
		o.position[node] = positions[i]
	}
	return true
}

// between returns, in order, the nodes with positions from low to high that
// edges true before a time connect to start.
func (o *Order) between(arcs *digraph.Adjacency, start, low, high, time int32) []int32 {
	o.visits.Reset(arcs.Nodes())
	o.visits.Add(start)
	found := []int32{start}
	for i := 0; i < len(found); i++ {
		o.graph.Spend(4 + len(arcs.At(found[i])))
		for _, arc := range arcs.At(found[i]) {
			if p := o.position[arc.Node]; low <= p && p <= high && !o.visits.Has(arc.Node) && o.graph.States[arc.Edge].TrueBefore(time) {
				o.visits.Add(arc.Node)
				o.via[arc.Node], found = arc.Edge, append(found, arc.Node)
			}
		}
	}
	slices.SortFunc(found, func(u, v int32) int { return int(o.position[u]) - int(o.position[v]) })
	return found
}
