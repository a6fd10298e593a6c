package sat

// addAtRoot adds a clause at level 0, in normal form. A derived clause is new
// to the proof; any other is already known to it.
func (s *Solver) addAtRoot(lits []Lit, derived bool) {
	kept, needed := s.normalize(lits)
	if !needed || s.refuted {
		return
	}
	if derived || len(kept) < len(lits) {
		s.proof.add(kept)
	}
	s.store(kept, 0, 0)
}

// normalize drops false and repeated literals, and reports whether the clause
// is still needed: not satisfied and no tautology. It works at level 0, and the
// result is good until the next call.
func (s *Solver) normalize(lits []Lit) (kept []Lit, needed bool) {
	marks := s.analysis.marks
	kept, needed = s.scratch[:0], true
	for _, l := range lits {
		if s.values[l] == isTrue || marks[l.Var()]&signMark(l.Not()) != 0 {
			needed = false
			break
		}
		if s.values[l] == unassigned && marks[l.Var()] == 0 {
			marks[l.Var()] = signMark(l)
			kept = append(kept, l)
		}
	}
	s.unmark(kept)
	s.scratch = kept
	return kept, needed
}

// store watches a clause of unassigned literals at level 0.
func (s *Solver) store(lits []Lit, flags Lit, glue int) clauseRef {
	switch len(lits) {
	case 0:
		s.refute()
	case 1:
		s.assign(lits[0], decided)
	case 2:
		s.watches.addBinary(lits[0], lits[1])
	default:
		c := s.clauses.add(lits, flags, glue)
		s.watches.add(c, lits)
		return c
	}
	return noClause
}

// refute records that the empty clause follows by propagation.
func (s *Solver) refute() {
	if !s.refuted {
		s.refuted = true
		s.proof.add(nil)
	}
}

// propagateRoot propagates at level 0 and reports whether the formula survives.
func (s *Solver) propagateRoot() bool {
	if !s.refuted && s.propagate() != noClause {
		s.refute()
	}
	return !s.refuted
}

// A mark is scratch space on a variable. Every user leaves it zero.
type mark uint8

const (
	positiveMark mark = 1 << iota
	negativeMark
	seen       // met by conflict analysis
	removable  // implied by the learnt clause's literals
	essential  // not implied by them
	shrinkable // open in the level being shrunk
)

func signMark(l Lit) mark { return positiveMark << (l & 1) }

func (s *Solver) markSigns(lits []Lit) {
	for _, l := range lits {
		s.analysis.marks[l.Var()] |= signMark(l)
	}
}

func (s *Solver) marked(l Lit) bool { return s.analysis.marks[l.Var()]&signMark(l) != 0 }

func (s *Solver) unmark(lits []Lit) {
	for _, l := range lits {
		s.analysis.marks[l.Var()] = 0
	}
}
