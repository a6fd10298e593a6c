package graphtheory

import "acorn-solve/sat"

// addLemmas states as clauses what is local about reachability: it crosses an
// edge, and it needs a way in. The solver can then reason from one atom to the
// next before any path is complete, and learns about atoms, not about one path
// after another. Lemmas are redundant, so where they would be many there are none.
func (e *engine) addLemmas(old shape) {
	const mostLiterals = 2_000_000
	size := 0
	for _, a := range e.atoms {
		if a.kind == reachFact {
			size += len(e.forward.Out.At(a.to)) + len(e.forward.In.At(a.to))
		}
	}
	for index, near := range e.atoms {
		if near.kind != reachFact || size > mostLiterals {
			continue
		}
		for _, arc := range e.forward.Out.At(near.to) {
			far, exists := e.atomIndex[fact{reachFact, near.from, arc.Node, 0}]
			if exists && (max(index, int(far)) >= old.atoms || int(arc.Edge) >= old.edges) {
				e.solver.AddClause(near.lit.Not(), e.edgeLits[arc.Edge].Not(), e.atoms[far].lit)
			}
		}
		if e.sealed && near.from != near.to && (index >= old.atoms || !old.sealed) {
			someWayIn := []sat.Lit{near.lit.Not()}
			for _, arc := range e.forward.In.At(near.to) {
				someWayIn = append(someWayIn, e.edgeLits[arc.Edge])
			}
			e.solver.AddClause(someWayIn...)
		}
	}
}
