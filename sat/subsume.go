package sat

import (
	"cmp"
	"slices"
)

// Subsumption drops a clause that contains another. Where it contains the other
// but for one negated literal, resolving the two removes that literal. Both
// clear the way for variable elimination, which in turn leaves work for them.

const (
	maxSubsumingSize   = 100
	maxSubsumptionScan = 1000
)

// subsumeAll tries original and good learnt clauses against the original ones,
// short clauses first.
func (o *occurrences) subsumeAll(limit int64) {
	clauses := &o.clauses
	var candidates []clauseRef
	for c := firstClause; c < clauses.end(); c = clauses.next(c) {
		if !clauses.is(c, garbage) && clauses.glue(c) <= middleGlue {
			candidates = append(candidates, c)
		}
	}
	slices.SortFunc(candidates, func(a, b clauseRef) int {
		return cmp.Or(clauses.size(a)-clauses.size(b), int(b-a))
	})
	for _, c := range candidates {
		if o.ticks > limit || o.refuted || o.interrupted() {
			return
		}
		o.fresh = append(o.fresh, c)
		o.subsumeWithFresh()
	}
}

// subsumeWithFresh empties o.fresh, which each shortened clause joins.
func (o *occurrences) subsumeWithFresh() {
	for len(o.fresh) > 0 {
		c := o.fresh[len(o.fresh)-1]
		o.fresh = o.fresh[:len(o.fresh)-1]
		if !o.clauses.is(c, garbage) && o.clauses.size(c) <= maxSubsumingSize {
			o.subsumeWith(c)
		}
	}
}

func (o *occurrences) subsumeWith(c clauseRef) {
	lits := o.clauses.lits(c)
	count := func(l Lit) int { return len(o.lists[l]) + len(o.lists[l.Not()]) }
	rarest := slices.MinFunc(lits, func(a, b Lit) int { return count(a) - count(b) })
	if count(rarest) > maxSubsumptionScan {
		return
	}
	o.ticks += 1 + int64(count(rarest))

	type hit struct {
		clause  clauseRef
		negated Lit
	}
	var hits []hit
	o.markSigns(lits)
	for _, l := range [2]Lit{rarest, rarest.Not()} {
		for _, d := range o.lists[l] {
			if d != c && !o.clauses.is(d, garbage) {
				if negated, ok := o.containsMarked(o.clauses.lits(d), len(lits)); ok {
					hits = append(hits, hit{d, negated})
				}
			}
		}
	}
	o.unmark(lits)

	for _, h := range hits {
		o.stats.Subsumed++
		if h.negated != 0 {
			o.strengthen(h.clause, h.negated)
			continue
		}
		o.discardAndTouch(h.clause)
		if o.clauses.is(c, learnt) {
			// It now stands for an original clause, and must not be forgotten.
			o.clauses.unset(c, learnt)
			o.clauses.setGlue(c, 0)
			o.index(c)
		}
	}
}

// containsMarked reports whether lits has all of the marked literals, at most
// one of them negated, and returns that one as it stands in lits.
func (o *occurrences) containsMarked(lits []Lit, marked int) (negated Lit, ok bool) {
	spare := len(lits) - marked
	marks := o.analysis.marks
	for _, l := range lits {
		switch m := marks[l.Var()]; {
		case m == 0:
			spare--
		case m != signMark(l):
			if negated != 0 {
				return 0, false
			}
			negated = l
		}
		if spare < 0 {
			return 0, false
		}
	}
	return negated, true
}

func (o *occurrences) strengthen(c clauseRef, drop Lit) {
	o.resolvents = slices.DeleteFunc(append(o.resolvents[:0], o.clauses.lits(c)...), func(l Lit) bool { return l == drop })
	o.discardAndTouch(c)
	o.addDerived(o.resolvents)
}

// addDerived adds an implied clause as an original one.
func (o *occurrences) addDerived(lits []Lit) {
	kept, needed := o.normalize(lits)
	if !needed {
		return
	}
	if c := o.derive(kept, 0, 0); c != noClause {
		o.index(c)
		o.fresh = append(o.fresh, c)
	}
}
