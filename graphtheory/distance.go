package graphtheory

import (
	"acorn-solve/internal/digraph"
	"acorn-solve/sat"
)

// distance maintains the atoms that bound distances from one source, in hops or
// by weight. A new true edge can only shorten the sure distances, so Dijkstra
// resumes from it. A new false edge lengthens the possible distances only in
// the subtree below it, which is measured again from its border.
type distance struct {
	*engine
	source  int32
	own     []int32
	atomsAt digraph.Adjacency // by target; an arc's Node is the atom

	sure, possible *shortestPaths
	whole          *shortestPaths // over all edges: no assignment gives less
	behind         *shortestPaths // for explanations, from the target back
}

func newDistance(e *engine, atoms []int32) *distance {
	first := e.atoms[atoms[0]]
	targets, limit := make([]int32, len(atoms)), int64(0)
	for i, atom := range atoms {
		targets[i], limit = e.atoms[atom].to, max(limit, e.atoms[atom].bound)
	}
	paths := func(arcs *digraph.Adjacency, usable func(int32) bool) *shortestPaths {
		p := newShortestPaths(e.Graph, arcs, first.kind == distanceFact, limit)
		p.usable = usable
		return p
	}
	return &distance{
		engine: e, source: first.from, own: atoms, atomsAt: digraph.NewAdjacency(e.nodes, targets, atoms),
		sure:     paths(e.forward.out, func(edge int32) bool { return e.edgeState[edge].isTrue() }),
		possible: paths(e.forward.out, func(edge int32) bool { return !e.edgeState[edge].isFalse() }),
		whole:    paths(e.forward.out, func(int32) bool { return true }),
		behind:   paths(e.forward.in, nil),
	}
}

func (d *distance) start() bool {
	for _, paths := range []*shortestPaths{d.sure, d.possible, d.whole} {
		paths.searchFrom(d.source)
		paths.changes = nil
	}
	for _, atom := range d.own {
		if !d.check(atom) {
			return false
		}
	}
	return true
}

func (d *distance) update(b *batch) bool {
	sureFrom, possibleFrom := len(d.sure.changes), len(d.possible.changes)
	d.sure.time, d.possible.time = d.now(), d.now()
	for _, edge := range b.present {
		d.sure.relax(d.tails[edge], edge, d.heads[edge])
	}
	d.sure.run()
	d.repair(b.absent)
	return d.checkChanged(d.sure.changes[sureFrom:]) && d.checkChanged(d.possible.changes[possibleFrom:])
}

func (d *distance) repair(absent []int32) {
	p := d.possible
	first := len(p.changes)
	cut := func(edge, head int32) {
		if p.via[head] == edge {
			p.set(head, none, unbounded)
		}
	}
	for _, edge := range absent {
		cut(edge, d.heads[edge])
	}
	for i := first; i < len(p.changes); i++ {
		for _, arc := range d.forward.out.At(p.changes[i].node) {
			cut(arc.Edge, arc.Node)
		}
	}
	for _, c := range p.changes[first:] {
		for _, arc := range d.forward.in.At(c.node) {
			if p.usable(arc.Edge) {
				p.relax(arc.Node, arc.Edge, c.node)
			}
		}
	}
	p.run()
}

func (d *distance) checkChanged(changes []change) bool {
	for _, c := range changes {
		for _, arc := range d.atomsAt.At(c.node) {
			if !d.check(arc.Node) {
				return false
			}
		}
	}
	return true
}

func (d *distance) check(atom int32) bool {
	switch a := d.atoms[atom]; {
	case d.sure.distance[a.to] <= a.bound:
		return d.implyAtom(d, atom, true)
	case d.possible.distance[a.to] > a.bound:
		return d.implyAtom(d, atom, false)
	}
	return true
}

func (d *distance) undo(time int32) {
	d.sure.undo(time)
	d.possible.undo(time)
}

// explain measures back from the target in the graph as it was then. A short
// path is its own reason. Against one, the reason is each false edge that would
// have been a short cut on a path within the bound.
func (d *distance) explain(i inference, because []sat.Lit) []sat.Lit {
	a, behind := d.atoms[i.atom], d.behind
	behind.limit = a.bound
	if i.holds() {
		behind.usable = func(edge int32) bool { return d.edgeState[edge].trueBefore(i.time) }
		behind.searchFrom(a.to)
		for edge := behind.via[d.source]; edge != none; edge = behind.via[d.heads[edge]] {
			because = append(because, d.edgeLits[edge])
		}
		return because
	}
	behind.usable = func(edge int32) bool { return !d.edgeState[edge].falseBefore(i.time) }
	behind.searchFrom(a.to)
	d.visits.reset(d.nodes)
	for _, c := range behind.changes {
		if d.visits.has(c.node) {
			continue
		}
		d.visits.add(c.node)
		for _, arc := range d.forward.in.At(c.node) {
			rest := behind.distance[c.node] + behind.length(arc.Edge)
			if rest < behind.distance[arc.Node] && d.whole.distance[arc.Node] <= a.bound-rest {
				because = append(because, d.edgeLits[arc.Edge].Not())
			}
		}
	}
	return because
}

// suggest follows the shortest possible path to a target that must be near.
func (d *distance) suggest() sat.Lit {
	d.host.Spend(len(d.own))
	for _, atom := range d.own {
		a := d.atoms[atom]
		if !d.atomState[atom].isTrue() || d.sure.distance[a.to] <= a.bound {
			continue
		}
		for edge := d.possible.via[a.to]; edge != none; edge = d.possible.via[d.tails[edge]] {
			if d.host.Spend(1); d.edgeState[edge].isOpen() {
				return d.edgeLits[edge]
			}
		}
	}
	return 0
}
