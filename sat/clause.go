package sat

import "acorn-solve/internal/slab"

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
	switch {
	case derived || len(kept) < 2:
		s.store(kept, 0, 0)
	case len(kept) == 2:
		s.watches.waiting = slab.Append(s.watches.waiting, waiting{kept[0], kept[1]})
	default:
		s.watches.waiting = slab.Append(s.watches.waiting, waiting{0, Lit(s.clauses.add(kept, 0, 0))})
	}
}

// waiting is a caller's clause that is not watched yet: two literals, or zero
// and a clauseRef.
type waiting [2]Lit

// watchWaiting watches the clauses added since the last search. If they are
// many it counts them first, so that each list is moved once.
func (s *Solver) watchWaiting() {
	t := &s.watches
	each := func(visit func(a, b Lit, c clauseRef)) {
		for _, w := range t.waiting {
			if c := clauseRef(w[1]); w[0] == 0 {
				visit(s.clauses.lits(c)[0], s.clauses.lits(c)[1], c)
			} else {
				visit(w[0], w[1], noClause)
			}
		}
	}
	if len(t.waiting) > len(t.lists)/8 {
		counts := slab.Extend[uint32](nil, len(t.lists))
		each(func(a, b Lit, _ clauseRef) { counts[a], counts[b] = counts[a]+1, counts[b]+1 })
		t.makeRoom(counts, 2*len(t.waiting))
	}
	each(func(a, b Lit, c clauseRef) {
		t.push(a, watch{b, c})
		t.push(b, watch{a, c})
	})
	t.waiting = nil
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
