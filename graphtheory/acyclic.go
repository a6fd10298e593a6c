package graphtheory

import (
	"slices"

	"acorn-solve/internal/digraph"
	"acorn-solve/sat"
)

// acyclic maintains the atom that says there is no cycle.
//
// The true edges are kept in topological order, which a new edge disturbs only
// between its ends (Pearce and Kelly) and a backtrack not at all. Among the
// edges that are not false it keeps one cycle as a witness, and looks for
// another only when that one breaks.
type acyclic struct {
	*engine
	atom      int32
	settledAt int32 // when the atom was implied, or none

	position []int32 // by node, in the order of the true edges
	cycle    []int32 // of true edges, once the atom is false
	via      []int32

	witness   []int32
	inWitness []bool  // by edge
	finished  []int32 // by node: when the last search for a witness left it
}

func (a *acyclic) start() bool {
	a.settledAt = none
	a.position, a.via, a.finished = make([]int32, a.nodes), make([]int32, a.nodes), make([]int32, a.nodes)
	a.inWitness = make([]bool, len(a.tails))
	// Starting from an order that suits most edges saves reordering later.
	a.findWitness(true)
	for node, finished := range a.finished {
		a.position[node] = -finished
	}
	return a.witness != nil || a.settle(true)
}

func (a *acyclic) settle(value bool) bool {
	a.settledAt = a.now()
	return a.implyAtom(a, a.atom, value)
}

func (a *acyclic) undo(time int32) {
	if a.settledAt > time {
		a.settledAt = none
	}
}

func (a *acyclic) update(b *batch) bool {
	if a.settledAt != none {
		return true
	}
	for _, edge := range b.present {
		if !a.insert(edge) {
			return a.settle(false)
		}
	}
	if slices.ContainsFunc(b.absent, func(edge int32) bool { return a.inWitness[edge] }) && !a.findWitness(false) {
		return a.settle(true)
	}
	return true
}

// insert fits a true edge into the order, or records the cycle that it closes.
func (a *acyclic) insert(edge int32) bool {
	tail, head := a.tails[edge], a.heads[edge]
	low, high, time := a.position[head], a.position[tail], a.edgeState[edge].time
	if high < low {
		return true
	}
	below := a.between(a.forward.out, head, low, high, time)
	if a.visits.has(tail) {
		a.cycle = append(a.cycle[:0], edge)
		for node := tail; node != head; node = a.tails[a.via[node]] {
			a.cycle = append(a.cycle, a.via[node])
		}
		return false
	}
	moved := append(a.between(a.forward.in, tail, low, high, time), below...)
	positions := make([]int32, len(moved))
	for i, node := range moved {
		positions[i] = a.position[node]
	}
	slices.Sort(positions)
	for i, node := range moved {
		a.position[node] = positions[i]
	}
	return true
}

// between returns, in order, the nodes with positions from low to high that
// edges true before a time connect to start.
func (a *acyclic) between(arcs *digraph.Adjacency, start, low, high, time int32) []int32 {
	a.visits.reset(a.nodes)
	a.visits.add(start)
	found := []int32{start}
	for i := 0; i < len(found); i++ {
		a.host.Spend(4 + len(arcs.At(found[i])))
		for _, arc := range arcs.At(found[i]) {
			if p := a.position[arc.Node]; low <= p && p <= high && !a.visits.has(arc.Node) && a.edgeState[arc.Edge].trueBefore(time) {
				a.visits.add(arc.Node)
				a.via[arc.Node], found = arc.Edge, append(found, arc.Node)
			}
		}
	}
	slices.SortFunc(found, func(u, v int32) int { return int(a.position[u]) - int(a.position[v]) })
	return found
}

// findWitness searches depth first for a cycle of edges that are not false. If
// there is none it keeps the old witness, which backtracking will mend. It goes
// through the whole graph if asked to, or if it finds nothing.
func (a *acyclic) findWitness(whole bool) (found bool) {
	const unseen, open = 0, -1
	type frame struct{ node, next int32 }
	clear(a.finished)
	a.host.Spend(a.nodes)
	var path []frame
	var clock int32
	for root := range int32(a.nodes) {
		if a.finished[root] == unseen {
			a.finished[root], path = open, append(path, frame{root, 0})
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			arcs := a.forward.out.At(top.node)
			if int(top.next) == len(arcs) {
				a.host.Spend(4 + len(arcs))
				clock++
				a.finished[top.node], path = clock, path[:len(path)-1]
				continue
			}
			arc := arcs[top.next]
			top.next++
			switch {
			case a.edgeState[arc.Edge].isFalse():
			case a.finished[arc.Node] == unseen:
				a.finished[arc.Node], a.via[arc.Node], path = open, arc.Edge, append(path, frame{arc.Node, 0})
			case a.finished[arc.Node] == open && !found:
				a.adoptWitness(arc.Edge)
				if found = true; !whole {
					return true
				}
			}
		}
	}
	return found
}

func (a *acyclic) adoptWitness(closing int32) {
	for _, edge := range a.witness {
		a.inWitness[edge] = false
	}
	a.witness = append(a.witness[:0], closing)
	for node := a.tails[closing]; node != a.heads[closing]; node = a.tails[a.via[node]] {
		a.witness = append(a.witness, a.via[node])
	}
	for _, edge := range a.witness {
		a.inWitness[edge] = true
	}
}

// explain names the cycle, or else the edges, all false, that run against the
// order in which the last search finished.
func (a *acyclic) explain(i inference, because []sat.Lit) []sat.Lit {
	if !i.holds() {
		for _, edge := range a.cycle {
			because = append(because, a.edgeLits[edge])
		}
		return because
	}
	a.host.Spend(len(a.tails))
	for edge, tail := range a.tails {
		if a.finished[tail] <= a.finished[a.heads[edge]] {
			because = append(because, a.edgeLits[edge].Not())
		}
	}
	return because
}
