package graphtheory

import (
	"slices"

	"acorn-solve/sat"
)

// maxFlow maintains the atoms that bound the flow between two nodes. It keeps a
// flow over the true edges, which changes only when a new one crosses its
// minimum cut, and a flow over the edges that are not false, which changes only
// when one that it uses goes. Neither is raised past the largest bound.
type maxFlow struct {
	*engine
	own            []int32
	limit          int64
	sure, possible *flow
	past           *flow // for explanations
	stale          bool  // there was a backtrack since the flows settled
}

func newMaxFlow(e *engine, atoms []int32) *maxFlow {
	a := e.atoms[atoms[0]]
	m := &maxFlow{
		engine: e, own: atoms,
		sure:     newFlow(e, a.from, a.to, func(edge int32) bool { return e.edgeState[edge].isTrue() }),
		possible: newFlow(e, a.from, a.to, func(edge int32) bool { return !e.edgeState[edge].isFalse() }),
		past:     newFlow(e, a.from, a.to, nil),
	}
	for _, atom := range atoms {
		m.limit = max(m.limit, e.atoms[atom].bound)
	}
	return m
}

func (m *maxFlow) start() bool {
	m.stale = true
	return m.update(&batch{})
}

func (m *maxFlow) undo(int32) { m.stale = true }

func (m *maxFlow) update(b *batch) bool {
	if m.stale || m.sure.total < m.limit && slices.ContainsFunc(b.present, m.sure.leavesSide) {
		m.sure.settle(m.limit)
	}
	if m.stale || slices.ContainsFunc(b.absent, func(edge int32) bool { return m.possible.amount[edge] > 0 }) {
		m.possible.settle(m.limit)
	}
	m.stale = false
	for _, atom := range m.own {
		bound := m.atoms[atom].bound
		if met := m.sure.total >= bound; (met || m.possible.total < bound) && !m.implyAtom(m, atom, met) {
			return false
		}
	}
	return true
}

// explain finds a flow in the graph as it was then. Enough flow is explained by
// the edges that carry it, and too little by the false edges of a minimum cut.
func (m *maxFlow) explain(i inference, because []sat.Lit) []sat.Lit {
	f := m.past
	for _, edge := range f.carrying {
		f.amount[edge] = 0
	}
	f.total = 0
	f.usable = func(edge int32) bool {
		state := m.edgeState[edge]
		return state.trueBefore(i.time) || !i.holds() && !state.falseBefore(i.time)
	}
	bound := m.atoms[i.atom].bound
	f.settle(bound)
	if i.holds() {
		for _, edge := range f.carrying {
			if f.amount[edge] > 0 {
				because = append(because, m.edgeLits[edge])
			}
		}
		return because
	}
	// Edges that together could not make up the shortfall need no mention.
	slack := bound - 1 - f.total
	for _, node := range f.queue {
		for _, arc := range m.forward.out.At(node) {
			switch capacity := int64(m.weights[arc.Edge]); {
			case f.side.has(arc.Node) || f.usable(arc.Edge):
			case capacity <= slack:
				slack -= capacity
			default:
				because = append(because, m.edgeLits[arc.Edge].Not())
			}
		}
	}
	return because
}

// suggest turns the possible flow into a sure one, while an atom asks for more.
func (m *maxFlow) suggest() sat.Lit {
	wanting := func(atom int32) bool { return m.atomState[atom].isTrue() && m.sure.total < m.atoms[atom].bound }
	if m.stale || !slices.ContainsFunc(m.own, wanting) {
		return 0
	}
	m.host.Spend(len(m.possible.carrying))
	for _, edge := range m.possible.carrying {
		if m.possible.amount[edge] > 0 && m.edgeState[edge].isOpen() {
			return m.edgeLits[edge]
		}
	}
	return 0
}
