package dynamic

import (
	"slices"

	"acorn-solve/internal/digraph"
)

// PathFinder runs A* for a path that needs few open edges. The zero value is
// ready, and serves a graph and its reverse.
type PathFinder struct {
	cost     []int64
	via      []int32
	visits   Visits
	frontier digraph.Heap
}

const (
	// StepCost is the price of an open edge. A true one is free.
	StepCost = 4
	hopCost  = 5 // a little over StepCost, so that ties go towards the target
)

// Target is a node, and how many edges each node is from it, whatever their states.
type Target struct {
	node int32
	hops []int32
}

// NewTarget measures the graph from a node back.
func NewTarget(g *Graph, node int32) *Target {
	hops, queue := Filled[int32](g.Nodes(), None), append(make([]int32, 0, g.Nodes()), node)
	hops[node] = 0
	for i := 0; i < len(queue); i++ {
		for _, arc := range g.In.At(queue[i]) {
			if hops[arc.Node] == None {
				hops[arc.Node], queue = hops[queue[i]]+1, append(queue, arc.Node)
			}
		}
	}
	g.Spend(g.Nodes() + len(g.Tails))
	return &Target{node, hops}
}

// Find appends the edges of a cheap path from one of the starts to the target,
// in the graph as it was at a time. There must be such a path. Entering a node
// costs its toll.
func (f *PathFinder) Find(path []int32, g *Graph, starts []Timed, target *Target, time int32, toll func(node int32) int64) []int32 {
	if f.cost == nil {
		f.cost, f.via = make([]int64, g.Nodes()), make([]int32, g.Nodes())
	}
	hops := target.hops
	f.visits.Reset(g.Nodes())
	f.frontier.Clear()
	offer := func(node, via int32, cost int64) {
		if hops[node] != None && (!f.visits.Has(node) || cost < f.cost[node]) {
			f.visits.Add(node)
			f.cost[node], f.via[node] = cost, via
			f.frontier.Push(node, cost+hopCost*int64(hops[node]))
		}
	}
	for _, entry := range starts {
		offer(entry.Node, None, 0)
	}
	g.Spend(4 * len(starts))
	for node, _ := f.frontier.Pop(); node != target.node; node, _ = f.frontier.Pop() {
		cost := f.cost[node]
		if cost < 0 {
			continue
		}
		f.cost[node] = -1 // closed: the hops overestimate, and a good path will do
		arcs := g.Out.At(node)
		g.Spend(16 + 2*len(arcs))
		for _, arc := range arcs {
			switch state := g.States[arc.Edge]; {
			case state.TrueBefore(time):
				offer(arc.Node, arc.Edge, cost+toll(arc.Node))
			case !state.FalseBefore(time):
				offer(arc.Node, arc.Edge, cost+toll(arc.Node)+StepCost)
			}
		}
	}
	first := len(path)
	for node := target.node; f.via[node] != None; node = g.Tails[f.via[node]] {
		path = append(path, f.via[node])
	}
	slices.Reverse(path[first:])
	return path
}
