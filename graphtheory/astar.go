package graphtheory

import (
	"slices"

	"acorn-solve/internal/digraph"
)

// pathFinder runs A* for the router.
type pathFinder struct {
	*engine
	guides   map[int32][]int32 // by atom, then node: edges to the target in the whole graph
	cost     []int64
	via      []int32
	frontier digraph.Heap
}

const (
	stepCost  = 4
	guideCost = 5 // a little over stepCost, so that ties go towards the target
)

// find appends the edges of a cheap path from one of the starts to a request's
// target, in the graph as it was at a time. There is such a path. Entering a
// node costs its toll.
func (f *pathFinder) find(path []int32, q request, starts []timed, time int32, toll func(node int32) int64) []int32 {
	if f.cost == nil {
		f.cost, f.via = make([]int64, f.nodes), make([]int32, f.nodes)
	}
	graph, target, guide := q.search.graph, q.target(), f.guide(q)
	f.visits.reset(f.nodes)
	f.frontier.Clear()
	offer := func(node, via int32, cost int64) {
		if guide[node] != none && (!f.visits.has(node) || cost < f.cost[node]) {
			f.visits.add(node)
			f.cost[node], f.via[node] = cost, via
			f.frontier.Push(node, cost+guideCost*int64(guide[node]))
		}
	}
	for _, entry := range starts {
		offer(entry.node, none, 0)
	}
	f.host.Spend(4 * len(starts))
	for node, _ := f.frontier.Pop(); node != target; node, _ = f.frontier.Pop() {
		cost := f.cost[node]
		if cost < 0 {
			continue
		}
		f.cost[node] = -1 // closed: the guide overestimates, and a good path will do
		arcs := graph.out.At(node)
		f.host.Spend(16 + 2*len(arcs))
		for _, arc := range arcs {
			switch state := f.edgeState[arc.Edge]; {
			case state.trueBefore(time):
				offer(arc.Node, arc.Edge, cost+toll(arc.Node))
			case !state.falseBefore(time):
				offer(arc.Node, arc.Edge, cost+toll(arc.Node)+stepCost)
			}
		}
	}
	first := len(path)
	for node := target; f.via[node] != none; node = graph.tails[f.via[node]] {
		path = append(path, f.via[node])
	}
	slices.Reverse(path[first:])
	return path
}

func (f *pathFinder) guide(q request) []int32 {
	const mostEntries = 1 << 22
	if guide := f.guides[q.atom]; guide != nil {
		return guide
	}
	if f.guides == nil || len(f.guides)*f.nodes > mostEntries {
		f.guides = map[int32][]int32{}
	}
	guide, queue := filled[int32](f.nodes, none), append(f.via[:0], q.target())
	f.guides[q.atom], guide[q.target()] = guide, 0
	for i := 0; i < len(queue); i++ {
		for _, arc := range q.search.graph.in.At(queue[i]) {
			if guide[arc.Node] == none {
				guide[arc.Node], queue = guide[queue[i]]+1, append(queue, arc.Node)
			}
		}
	}
	f.host.Spend(f.nodes + len(f.tails))
	return guide
}
