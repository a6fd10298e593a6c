package graphtheory

import (
	"acorn-solve/graphtheory/internal/dynamic"
	"acorn-solve/internal/digraph"
)

// needs tracks the nodes that some true atom's path must pass through, and so
// finds the edges that it cannot avoid.
//
// A needed node with one incoming edge left forces that edge at once. Edges
// that are unavoidable for a less local reason take a dominator tree, which
// costs a pass over the graph, so that runs only as often as it finds any.
type needs struct {
	dynamic.Labels // with the atom that needs the node

	dominators digraph.Dominators
	lostEdges  int // since the last dominator tree
	patience   int // how many to wait for
}

// need records that every path for atom passes through node.
func (r *reach) need(node, atom int32) bool {
	return !r.markNeeded(node, atom) || r.forceLastEdges(node)
}

// markNeeded reports whether the need is news.
func (r *reach) markNeeded(node, atom int32) bool {
	if r.needs.Has(node) || r.isReached(node) {
		return false
	}
	r.needs.Add(node, atom, r.now())
	return true
}

// forceLastEdges walks back from a needed node while there is only one way in.
func (r *reach) forceLastEdges(node int32) bool {
	atom := r.needs.Of[node]
	for r.graph.openIn[node] == 1 {
		arcs := r.graph.In.At(node)
		for r.edgeState[arcs[0].Edge].IsFalse() {
			arcs = arcs[1:]
		}
		if !r.implyEdge(r, arcs[0].Edge, atom, true) {
			return false
		}
		if node = arcs[0].Node; !r.markNeeded(node, atom) {
			break
		}
	}
	return true
}

// forceEdges reacts to edges that became false.
func (r *reach) forceEdges(absent []int32) bool {
	n := &r.needs
	if len(n.Log) == 0 {
		return true
	}
	for _, edge := range absent {
		if head := r.graph.Heads[edge]; n.Has(head) && !r.isReached(head) && !r.forceLastEdges(head) {
			return false
		}
	}
	if n.lostEdges += len(absent); n.lostEdges < n.patience {
		return true
	}
	before := len(r.inferences)
	ok := r.forceBridges()
	// Even when it pays, the tree may cost only so much for each edge lost.
	const edgesPerLoss, longestWait = 16, 64
	shortest := 1 + len(r.tails)/edgesPerLoss
	if len(r.inferences) > before {
		n.patience = max(n.patience/4, shortest)
	} else {
		n.patience = min(max(2*n.patience, shortest), longestWait*len(r.tails))
	}
	n.lostEdges = 0
	return ok
}

// forceBridges marks the dominators of needed nodes as needed. An edge into one
// is forced if every other way in comes from a node that it dominates.
func (r *reach) forceBridges() bool {
	tree := &r.needs.dominators
	usable := func(edge int32) bool { return !r.edgeState[edge].IsFalse() }
	tree.Compute(&r.graph.Out, &r.graph.In, []int32{r.root}, usable)
	r.host.Spend(4 * (r.nodes + len(r.tails)))
	for i := 0; i < len(r.needs.Log); i++ {
		node := r.needs.Log[i].Node
		if r.isReached(node) {
			continue
		}
		atom := r.needs.Of[node]
		r.markNeeded(tree.Immediate(node), atom)
		var way int32
		ways := 0
		for _, arc := range r.graph.In.At(node) {
			if usable(arc.Edge) && tree.Reachable(arc.Node) && !tree.Dominates(node, arc.Node) {
				way, ways = arc.Edge, ways+1
			}
		}
		if ways == 1 && !r.implyEdge(r, way, atom, true) {
			return false
		}
	}
	return true
}
