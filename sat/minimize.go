package sat

// Minimisation drops the literals of a learnt clause that its other literals
// imply. Shorter clauses propagate sooner and are cheaper to visit.

const maxMinimizeDepth = 200

func (s *Solver) minimize() {
	a := &s.analysis
	kept := a.clause[:1]
	for _, l := range a.clause[1:] {
		// A literal alone on its level depends on a decision that no other implies.
		if s.levels[s.levelOf(l)].inClause < 2 || !s.reasonIsImplied(l.Var(), 0) {
			kept = append(kept, l)
		}
	}
	a.clause = kept
}

// isImplied reports whether v's value follows from the learnt clause being
// false. v is below the current level.
func (s *Solver) isImplied(v Var, depth int) bool {
	a := &s.analysis
	if m := a.marks[v]; m&(seen|removable|essential) != 0 {
		return m&essential == 0
	}
	level := s.assigned[v].level
	if level == 0 {
		return true
	}
	if s.levels[level].inClause == 0 || depth > maxMinimizeDepth {
		return false
	}
	implied := s.reasonIsImplied(v, depth)
	if implied {
		a.marks[v] |= removable
	} else {
		a.marks[v] |= essential
	}
	a.probed = append(a.probed, v)
	return implied
}

func (s *Solver) reasonIsImplied(v Var, depth int) bool {
	why := s.assigned[v].reason
	switch {
	case why == decided:
		return false
	case why.isBinary():
		return s.isImplied(why.other().Var(), depth+1)
	case why == byTheory:
		why = s.explain(v)
	}
	s.ticks++
	for _, l := range s.clauses.lits(clauseRef(why)) {
		if l.Var() != v && !s.isImplied(l.Var(), depth+1) {
			return false
		}
	}
	return true
}
