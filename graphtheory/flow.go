package graphtheory

import (
	"slices"

	"acorn-solve/graphtheory/internal/dynamic"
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
	sure, possible *dynamic.Flow
	past           *dynamic.Flow // for explanations
	stale          bool          // there was a backtrack since the flows settled
}

func newMaxFlow(e *engine, atoms []int32) *maxFlow {
	a := e.atoms[atoms[0]]
	m := &maxFlow{
		engine: e, own: atoms,
		sure:     dynamic.NewFlow(&e.forward.Graph, a.from, a.to, func(edge int32) bool { return e.edgeState[edge].IsTrue() }),
		possible: dynamic.NewFlow(&e.forward.Graph, a.from, a.to, func(edge int32) bool { return !e.edgeState[edge].IsFalse() }),
		past:     dynamic.NewFlow(&e.forward.Graph, a.from, a.to, nil),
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
	if m.stale || m.sure.Total < m.limit && slices.ContainsFunc(b.present, m.sure.LeavesSide) {
		m.sure.Settle(m.limit)
	}
	if m.stale || slices.ContainsFunc(b.absent, func(edge int32) bool { return m.possible.Amount[edge] > 0 }) {
		m.possible.Settle(m.limit)
	}
	m.stale = false
	for _, atom := range m.own {
		bound := m.atoms[atom].bound
		if met := m.sure.Total >= bound; (met || m.possible.Total < bound) && !m.implyAtom(m, atom, met) {
			return false
		}
	}
	return true
}

// explain finds a flow in the graph as it was then. Enough flow is explained by
// the edges that carry it, and too little by the false edges of a minimum cut.
func (m *maxFlow) explain(i inference, because []sat.Lit) []sat.Lit {
	f := m.past
	f.Clear()
	f.Usable = func(edge int32) bool {
		state := m.edgeState[edge]
		return state.TrueBefore(i.time) || !i.holds() && !state.FalseBefore(i.time)
	}
	bound := m.atoms[i.atom].bound
	f.Settle(bound)
	if i.holds() {
		for _, edge := range f.Carrying {
			if f.Amount[edge] > 0 {
				because = append(because, m.edgeLits[edge])
			}
		}
		return because
	}
	// Edges that together could not make up the shortfall need no mention.
	slack := bound - 1 - f.Total
	for _, node := range f.Side() {
		for _, arc := range m.forward.Out.At(node) {
			switch capacity := int64(m.weights[arc.Edge]); {
			case !f.LeavesSide(arc.Edge) || f.Usable(arc.Edge):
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
	wanting := func(atom int32) bool { return m.atomState[atom].IsTrue() && m.sure.Total < m.atoms[atom].bound }
	if m.stale || !slices.ContainsFunc(m.own, wanting) {
		return 0
	}
	m.host.Spend(len(m.possible.Carrying))
	for _, edge := range m.possible.Carrying {
		if m.possible.Amount[edge] > 0 && m.edgeState[edge].IsOpen() {
			return m.edgeLits[edge]
		}
	}
	return 0
}
