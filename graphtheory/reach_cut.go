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
	inside.Reset(r.nodes)
	inside.Add(target)
	queue, border := append(r.queue[:0], target), r.border[:0]
	for i := 0; i < len(queue); i++ {
		node := queue[i]
		if i > 0 && r.stateAt(node).FalseBefore(time) {
			because = append(because, r.atoms[r.atomAt[node]].lit.Not())
			continue
		}
		arcs := r.graph.In.At(node)
		r.host.Spend(2 + len(arcs))
		if parent := r.soleParent(arcs, time); parent != nil {
			because, arcs = append(because, r.edgeLits[parent[0].Edge]), parent
		}
		for _, arc := range arcs {
			switch {
			case arc.Edge == excluded || inside.Has(arc.Node):
			case r.edgeState[arc.Edge].FalseBefore(time) && !r.possible.LostBy(arc.Node, time):
				border = append(border, arc.Edge)
			default:
				inside.Add(arc.Node)
				queue = append(queue, arc.Node)
			}
		}
	}
	for _, edge := range border {
		if !inside.Has(r.graph.Tails[edge]) {
			because = append(because, r.edgeLits[edge].Not())
		}
	}
	r.queue, r.border = queue, border
	return because
}

// soleParent returns, in a forest, the one of several arcs that was true at a time.
func (r *reach) soleParent(arcs []digraph.Arc, time int32) []digraph.Arc {
	if !r.oneParent || len(arcs) < 2 {
		return nil
	}
	for i, arc := range arcs {
		if r.edgeState[arc.Edge].TrueBefore(time) {
			return arcs[i : i+1]
		}
	}
	return nil
}
