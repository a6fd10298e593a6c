package sat

// occurrences indexes the original clauses by literal, while the solver is
// detached. Lists may hold garbage, and clauses may hold assigned literals.
type occurrences struct {
	*Solver
	lists [][]clauseRef // by literal

	resolvents []Lit   // of the variable being tried, back to back
	ends       []int32 // where each ends
	fresh      []clauseRef
}

func newOccurrences(s *Solver) *occurrences {
	clauses := &s.clauses
	sizes := make([]int32, len(s.values))
	for c := firstClause; c < clauses.end(); c = clauses.next(c) {
		if !clauses.is(c, learnt|garbage) {
			for _, l := range clauses.lits(c) {
				sizes[l]++
			}
		}
	}
	o := &occurrences{Solver: s, lists: carve[clauseRef](sizes)}
	for c := firstClause; c < clauses.end(); c = clauses.next(c) {
		if !clauses.is(c, learnt|garbage) {
			o.index(c)
		}
	}
	return o
}

func (o *occurrences) index(c clauseRef) {
	for _, l := range o.clauses.lits(c) {
		o.lists[l] = append(o.lists[l], c)
	}
}

// live returns the clauses with l, after dropping garbage from its list.
func (o *occurrences) live(l Lit) []clauseRef {
	kept := o.lists[l][:0]
	for _, c := range o.lists[l] {
		if !o.clauses.is(c, garbage) {
			kept = append(kept, c)
		}
	}
	o.ticks += int64(len(o.lists[l]))
	o.lists[l] = kept
	return kept
}
