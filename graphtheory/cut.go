package graphtheory

import (
	"acorn-solve/internal/digraph"
	"acorn-solve/sat"
)

// appendCut says why, at a time, no path led to target without the excluded
// edge. It searches back from the target and names the false edges at the
// border of what it finds. It goes on through nodes that were out of the root's
// reach, as a cut near the root serves many targets. Three things keep the cut
// short: edges between two nodes inside are left out, a false atom stands for
// all that lies behind its node, and in a forest a node's true edge stands for
// all its false ones.
func (r *reach) appendCut(because []sat.Lit, target, excluded, time int32) []sat.Lit {
	inside := &r.visits
	inside.reset(r.nodes)
	inside.add(target)
	queue, border := append(r.possible.orphans[:0], target), r.possible.detached[:0]
	for i := 0; i < len(queue); i++ {
		node := queue[i]
		if i > 0 && r.stateAt(node).falseBefore(time) {
			because = append(because, r.atoms[r.atomAt[node]].lit.Not())
			continue
		}
		arcs := r.graph.in.At(node)
		r.host.Spend(2 + len(arcs))
		if parent := r.soleParent(arcs, time); parent != nil {
			because, arcs = append(because, r.edgeLits[parent[0].Edge]), parent
		}
		for _, arc := range arcs {
			switch {
			case arc.Edge == excluded || inside.has(arc.Node):
			case r.edgeState[arc.Edge].falseBefore(time) && !r.possible.nodes[arc.Node].lostBy(time):
				border = append(border, arc.Edge)
			default:
				inside.add(arc.Node)
				queue = append(queue, arc.Node)
			}
		}
	}
	for _, edge := range border {
		if !inside.has(r.graph.tails[edge]) {
			because = append(because, r.edgeLits[edge].Not())
		}
	}
	r.possible.orphans, r.possible.detached = queue, border
	return because
}

// soleParent returns, in a forest, the one of several arcs that was true at a time.
func (r *reach) soleParent(arcs []digraph.Arc, time int32) []digraph.Arc {
	if !r.oneParent || len(arcs) < 2 {
		return nil
	}
	for i, arc := range arcs {
		if r.edgeState[arc.Edge].trueBefore(time) {
			return arcs[i : i+1]
		}
	}
	return nil
}

// nearestCut suggests an edge to drop, so as to wall in either all that the root
// reaches or all that reaches the target, whichever has fewer ways out.
func (r *reach) nearestCut(target int32) sat.Lit {
	var wall sat.Lit
	gaps := 0
	r.visits.reset(r.nodes)
	r.visits.add(target)
	queue := append(r.possible.orphans[:0], target)
	for i := 0; i < len(queue); i++ {
		arcs := r.graph.in.At(queue[i])
		r.host.Spend(2 + len(arcs))
		for _, arc := range arcs {
			switch state := r.edgeState[arc.Edge]; {
			case state.isFalse() || r.visits.has(arc.Node) || !r.possible.has(arc.Node):
			case state.isTrue():
				r.visits.add(arc.Node)
				queue = append(queue, arc.Node)
			default:
				wall, gaps = r.edgeLits[arc.Edge].Not(), gaps+1
			}
		}
	}
	r.possible.orphans = queue

	var nearRoot sat.Lit
	for _, entry := range r.reached {
		arcs := r.graph.out.At(entry.node)
		r.host.Spend(2 + len(arcs))
		for _, arc := range arcs {
			if r.edgeState[arc.Edge].isOpen() && !r.isReached(arc.Node) {
				if nearRoot, gaps = r.edgeLits[arc.Edge].Not(), gaps-1; gaps < 0 {
					return wall
				}
			}
		}
	}
	return nearRoot
}
