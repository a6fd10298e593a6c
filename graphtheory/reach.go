package graphtheory

import "acorn-solve/sat"

// reach maintains the reachability atoms that share one end, the root. For a
// shared target it works on the reversed graph.
//
// This file has the lower bound: the tree of nodes that true edges reach. It
// only grows, and is undone from its log. The upper bound is in possible.go.
type reach struct {
	*engine
	graph  *view
	root   int32
	own    []int32 // atoms
	atomAt []int32 // by node

	reachedBy []int32 // by node: the tree edge, isRoot or none
	reached   []timed

	possible possibleTree
	needs    needs
}

const isRoot = -2

func newReach(e *engine, graph *view, atoms []int32) *reach {
	r := &reach{engine: e, graph: graph, own: atoms, atomAt: filled[int32](e.nodes, none), reachedBy: filled[int32](e.nodes, none)}
	r.root, _ = r.ends(atoms[0])
	for _, atom := range atoms {
		r.atomAt[r.target(atom)] = atom
	}
	r.needs.by = filled[int32](e.nodes, none)
	e.router.searches = append(e.router.searches, r)
	return r
}

// ends returns an atom's ends as this view has them.
func (r *reach) ends(atom int32) (root, target int32) {
	a := &r.atoms[atom]
	if r.graph == &r.backward {
		return a.to, a.from
	}
	return a.from, a.to
}

func (r *reach) target(atom int32) int32 {
	_, target := r.ends(atom)
	return target
}

func (r *reach) isReached(node int32) bool { return r.reachedBy[node] != none }

// stateAt is the state of the atom at a node; it is open if there is none.
func (r *reach) stateAt(node int32) heard {
	if atom := r.atomAt[node]; atom != none {
		return r.atomState[atom]
	}
	return heard{}
}

func (r *reach) start() bool {
	r.possible.build(r.engine, r.graph, r.root)
	for _, atom := range r.own {
		if !r.possible.has(r.target(atom)) && !r.implyAtom(r, atom, false) {
			return false
		}
	}
	return r.grow(r.root, isRoot)
}

func (r *reach) update(b *batch) bool {
	for _, edge := range b.present {
		if head := r.graph.heads[edge]; r.isReached(r.graph.tails[edge]) && !r.isReached(head) && !r.grow(head, edge) {
			return false
		}
	}
	for _, lost := range r.possible.remove(b.absent) {
		if atom := r.atomAt[lost.node]; atom != none && !r.implyAtom(r, atom, false) {
			return false
		}
	}
	for _, atom := range b.atoms {
		if target := r.target(atom); r.atomAt[target] == atom && !r.obey(atom, target) {
			return false
		}
	}
	return r.forceEdges(b.absent)
}

// grow adds a node and all that true edges reach from it, breadth first so that
// explanations are short. It also shuts the edges into forbidden nodes.
func (r *reach) grow(node, edge int32) bool {
	next, now := len(r.reached), r.now()
	r.reachedBy[node], r.reached = edge, append(r.reached, timed{node, now})
	for ; next < len(r.reached); next++ {
		node := r.reached[next].node
		if atom := r.atomAt[node]; atom != none && !r.implyAtom(r, atom, true) {
			return false
		}
		arcs := r.graph.out.At(node)
		r.host.Spend(2 + len(arcs))
		for _, arc := range arcs {
			switch state := r.edgeState[arc.Edge]; {
			case state.isFalse() || r.isReached(arc.Node):
			case state.isTrue():
				r.reachedBy[arc.Node], r.reached = arc.Edge, append(r.reached, timed{arc.Node, now})
			case r.stateAt(arc.Node).isFalse() && !r.implyEdge(r, arc.Edge, r.atomAt[arc.Node], false):
				return false
			}
		}
	}
	return true
}

// obey draws the consequences of an atom's new value.
func (r *reach) obey(atom, target int32) bool {
	if r.atomState[atom].isTrue() {
		if !r.isReached(target) {
			r.router.request(r, atom)
		}
		return r.need(target, atom)
	}
	if !r.possible.has(target) {
		return true
	}
	r.router.request(r, atom)
	for _, arc := range r.graph.in.At(target) {
		if r.edgeState[arc.Edge].isOpen() && r.isReached(arc.Node) && !r.implyEdge(r, arc.Edge, atom, false) {
			return false
		}
	}
	return true
}

func (r *reach) undo(time int32) {
	var undone []timed
	r.reached, undone = after(r.reached, time)
	for _, entry := range undone {
		r.reachedBy[entry.node] = none
	}
	r.needs.undo(time)
	r.possible.undo(time)
}

func (r *reach) explain(i inference, because []sat.Lit) []sat.Lit {
	atom, target := r.atoms[i.atom].lit, r.target(i.atom)
	switch {
	case i.edge == none && i.holds():
		return r.appendPath(because, target, i.time)
	case i.edge == none:
		return r.appendCut(because, target, none, i.time)
	case i.holds():
		return r.appendCut(append(because, atom), target, i.edge, i.time)
	default:
		return r.appendPath(append(because, atom.Not()), r.graph.tails[i.edge], i.time)
	}
}

// appendPath says why node was reached at a time. It stops at a node whose atom
// was already true.
func (r *reach) appendPath(because []sat.Lit, node, time int32) []sat.Lit {
	for node != r.root {
		if r.stateAt(node).trueBefore(time) {
			return append(because, r.atoms[r.atomAt[node]].lit)
		}
		edge := r.reachedBy[node]
		because, node = append(because, r.edgeLits[edge]), r.graph.tails[edge]
	}
	return because
}
