package simplify

import (
	"slices"

	"acorn-solve/internal/tuning"
	"acorn-solve/sat/internal/search"
	"acorn-solve/sat/internal/store"
)

// Bounded variable elimination replaces the clauses of a variable by all their
// resolvents, when those are hardly more. Most variables of an encoded circuit
// go this way, and with them most of the cost of propagation.

const (
	maxResolventSize = 100
	maxOccurrences   = 1000
	maxGrowthBound   = 16
)

// eliminateVariables tries the cheapest variables first, and again those whose
// clauses changed. Once nothing is left to try, the next round may grow more.
func (o *occurrences) eliminateVariables(limit int64) {
	for {
		candidates := o.eliminationCandidates()
		if len(candidates) == 0 {
			break
		}
		for _, key := range candidates {
			if o.Ticks > limit || o.Refuted || o.Interrupted() {
				return
			}
			v := Var(uint32(key))
			if o.IsOpen(v) {
				o.tryEliminate(v)
			}
			o.State[v] &^= search.Touched
		}
	}
	if bound := &o.growthBound; *bound < maxGrowthBound {
		*bound = max(1, 2**bound)
		for v := range o.State {
			o.State[v] |= search.Touched
		}
	}
}

func (o *occurrences) eliminationCandidates() []uint64 {
	var keys []uint64
	for v := Var(1); int(v) < len(o.State); v++ {
		if o.State[v]&^search.Own == search.Touched && o.IsOpen(v) {
			positive, negative := len(o.live(v.Lit())), len(o.live(v.Lit().Not()))
			if positive+negative <= maxOccurrences {
				keys = append(keys, uint64(positive*negative+positive+negative)<<32|uint64(v))
			}
		}
	}
	o.Ticks += int64(len(o.State) / 16)
	slices.Sort(keys)
	return keys
}

func (o *occurrences) tryEliminate(v Var) {
	pivot := v.Lit()
	positive, negative := o.live(pivot), o.live(pivot.Not())
	if o.joinsTwoXors(positive, negative) {
		return
	}
	bound := len(positive) + len(negative) + o.growthBound
	o.resolvents, o.ends = o.resolvents[:0], o.ends[:0]
	for _, c := range positive {
		if !o.resolve(pivot, c, negative, bound) {
			return
		}
	}

	o.Stats.Eliminated++
	o.BeginRemoval(v)
	for _, side := range [2][]store.Ref{positive, negative} {
		for _, c := range side {
			o.Removed.Keep(o.Clauses.Lits(c))
			o.Clauses.Set(c, store.KeepInProof)
			o.DiscardAndTouch(c)
		}
	}
	start := int32(0)
	for _, end := range o.ends {
		o.addDerived(o.resolvents[start:end])
		start = end
	}
	if o.Uses(tuning.Subsume) {
		o.subsumeWithFresh()
	}
}

// joinsTwoXors knows such a variable by its eight ternary clauses. Its resolvents would
// be as many and longer, and an argument about parity needs it to stay short.
func (o *occurrences) joinsTwoXors(positive, negative []store.Ref) bool {
	otherSize := func(c store.Ref) bool { return o.Clauses.Size(c) != 3 }
	return len(positive) == 4 && len(negative) == 4 && !slices.ContainsFunc(positive, otherSize) && !slices.ContainsFunc(negative, otherSize)
}

// resolve collects the resolvents of c with each partner, and reports whether
// they stay within the bounds.
func (o *occurrences) resolve(pivot Lit, c store.Ref, partners []store.Ref, bound int) bool {
	own, needed := o.Normalize(o.Clauses.Lits(c))
	if !needed {
		return true
	}
	own = slices.DeleteFunc(own, func(l Lit) bool { return l == pivot })
	o.MarkSigns(own)
	defer o.Unmark(own)
	o.Ticks += int64(len(partners))
nextPartner:
	for _, d := range partners {
		start := len(o.resolvents)
		for _, l := range o.Clauses.Lits(d) {
			switch {
			case o.Values[l] == store.True || o.Marked(l.Not()):
				o.resolvents = o.resolvents[:start]
				continue nextPartner
			case l != pivot.Not() && o.Values[l] == store.Unassigned && !o.Marked(l):
				o.resolvents = append(o.resolvents, l)
			}
		}
		o.resolvents = append(o.resolvents, own...)
		o.ends = append(o.ends, int32(len(o.resolvents)))
		if len(o.ends) > bound || len(o.resolvents)-start > maxResolventSize {
			return false
		}
	}
	return true
}
