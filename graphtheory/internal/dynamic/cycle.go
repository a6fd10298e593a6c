package dynamic

// CycleFinder keeps one cycle of edges that are not false, so that another need
// be looked for only when that one breaks.
type CycleFinder struct {
	graph   *Graph
	cycle   []int32
	inCycle []bool // by edge
	via     []int32

	// Finished says, by node, when the last search left it. After a search that
	// found nothing, every edge that is not false leads to an earlier node.
	Finished []int32
}

// NewCycleFinder returns a finder that has not searched yet.
func NewCycleFinder(graph *Graph) *CycleFinder {
	return &CycleFinder{
		graph: graph, inCycle: make([]bool, len(graph.Tails)),
		via: make([]int32, graph.Nodes()), Finished: make([]int32, graph.Nodes()),
	}
}

// Uses reports whether an edge is on the cycle.
func (f *CycleFinder) Uses(edge int32) bool { return f.inCycle[edge] }

// Find searches depth first. If there is no cycle it keeps the old one, which
// backtracking will mend. It goes through the whole graph if asked to, or if it
// finds nothing.
func (f *CycleFinder) Find(whole bool) (found bool) {
	const unseen, open = 0, -1
	type frame struct{ node, next int32 }
	g := f.graph
	clear(f.Finished)
	g.Spend(g.Nodes())
	var path []frame
	var clock int32
	for root := range int32(g.Nodes()) {
		if f.Finished[root] == unseen {
			f.Finished[root], path = open, append(path, frame{root, 0})
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			arcs := g.Out.At(top.node)
			if int(top.next) == len(arcs) {
				g.Spend(4 + len(arcs))
				clock++
				f.Finished[top.node], path = clock, path[:len(path)-1]
				continue
			}
			arc := arcs[top.next]
			top.next++
			switch {
			case g.States[arc.Edge].IsFalse():
			case f.Finished[arc.Node] == unseen:
				f.Finished[arc.Node], f.via[arc.Node], path = open, arc.Edge, append(path, frame{arc.Node, 0})
			case f.Finished[arc.Node] == open && !found:
				f.adopt(arc.Edge)
				if found = true; !whole {
					return true
				}
			}
		}
	}
	return found
}

func (f *CycleFinder) adopt(closing int32) {
	for _, edge := range f.cycle {
		f.inCycle[edge] = false
	}
	f.cycle = f.graph.appendCycle(f.cycle[:0], closing, f.via)
	for _, edge := range f.cycle {
		f.inCycle[edge] = true
	}
}

// appendCycle appends an edge, and the edges by which a search came from its head to its tail.
func (g *Graph) appendCycle(cycle []int32, closing int32, via []int32) []int32 {
	cycle = append(cycle, closing)
	for node := g.Tails[closing]; node != g.Heads[closing]; node = g.Tails[via[node]] {
		cycle = append(cycle, via[node])
	}
	return cycle
}
