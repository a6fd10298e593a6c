package gnf

import "acorn-solve/sat"

// separateDemands finds the atoms that the clauses use with one sign only, and
// gives each a stand-in that demands its fact when it has that sign and asks
// nothing when it has the other. A guess about the atom itself would constrain
// the graph both ways, so that is left to follow from the edges.
func (p *Problem) separateDemands(solver *sat.Solver, m *Mapping, mentions int) (demands table[sat.Lit]) {
	const positive, negative = 1, 2
	if len(p.graphs) == 0 {
		return demands
	}
	signs := newTable[uint8](p.clauses.Highest+1, mentions)
	for _, literal := range p.clauses.Literals {
		if literal > 0 {
			signs.set(literal, signs.get(literal)|positive)
		} else {
			signs.set(-literal, signs.get(-literal)|negative)
		}
	}
	demands = newTable[sat.Lit](p.clauses.Highest+1, mentions)
	for _, g := range p.graphs {
		for _, a := range g.atoms {
			atom, sign := m.lits.get(a.variable), signs.get(a.variable)
			if sign == positive|negative {
				continue
			}
			if solver.Postpone(atom); sign == 0 {
				continue
			}
			demand := solver.NewLit()
			solver.SetPhase(demand.Not())
			if demands.set(a.variable, demand); sign == negative {
				atom = atom.Not()
				demands.set(a.variable, demand.Not())
			}
			solver.AddClause(demand.Not(), atom)
		}
	}
	return demands
}
