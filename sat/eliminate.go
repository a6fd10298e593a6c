package sat

import (
	"slices"

	"acorn-solve/internal/tuning"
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
			if o.ticks > limit || o.refuted || o.interrupted() {
				return
			}
			v := Var(uint32(key))
			if o.isOpen(v) {
				o.tryEliminate(v)
			}
			o.state[v] &^= touched
		}
	}
	if bound := &o.schedule.growthBound; *bound < maxGrowthBound {
		*bound = max(1, 2**bound)
		for v := range o.state {
			o.state[v] |= touched
		}
	}
}

func (o *occurrences) eliminationCandidates() []uint64 {
	var keys []uint64
	for v := Var(1); int(v) < len(o.state); v++ {
		if o.state[v] == touched && o.isOpen(v) {
			positive, negative := len(o.live(v.Lit())), len(o.live(v.Lit().Not()))
			if positive+negative <= maxOccurrences {
				keys = append(keys, uint64(positive*negative+positive+negative)<<32|uint64(v))
			}
		}
	}
	o.ticks += int64(len(o.state) / 16)
	slices.Sort(keys)
	return keys
}

func (o *occurrences) tryEliminate(v Var) {
	pivot := v.Lit()
	positive, negative := o.live(pivot), o.live(pivot.Not())
	var positiveGate, negativeGate int
	if o.uses(tuning.Gates) {
		positiveGate, negativeGate = o.findGate(pivot, positive, negative)
	}
	bound := len(positive) + len(negative) + o.schedule.growthBound
	o.resolvents, o.ends = o.resolvents[:0], o.ends[:0]
	for i, c := range positive {
		partners := negative
		if i < positiveGate {
			partners = negative[negativeGate:]
		} else if positiveGate > 0 {
			partners = negative[:negativeGate]
		}
		if !o.resolve(pivot, c, partners, bound) {
			return
		}
	}

	o.stats.Eliminated++
	o.beginRemoval(v)
	for _, side := range [2][]clauseRef{positive, negative} {
		for _, c := range side {
			o.removed.keep(o.clauses.lits(c))
			o.clauses.set(c, keepInProof)
			o.discardAndTouch(c)
		}
	}
	start := int32(0)
	for _, end := range o.ends {
		o.addDerived(o.resolvents[start:end])
		start = end
	}
	if o.uses(tuning.Subsume) {
		o.subsumeWithFresh()
	}
}

// resolve collects the resolvents of c with each partner, and reports whether
// they stay within the bounds.
func (o *occurrences) resolve(pivot Lit, c clauseRef, partners []clauseRef, bound int) bool {
	own, needed := o.normalize(o.clauses.lits(c))
	if !needed {
		return true
	}
	own = slices.DeleteFunc(own, func(l Lit) bool { return l == pivot })
	o.markSigns(own)
	defer o.unmark(own)
	o.ticks += int64(len(partners))
nextPartner:
	for _, d := range partners {
		start := len(o.resolvents)
		for _, l := range o.clauses.lits(d) {
			switch {
			case o.values[l] == isTrue || o.marked(l.Not()):
				o.resolvents = o.resolvents[:start]
				continue nextPartner
			case l != pivot.Not() && o.values[l] == unassigned && !o.marked(l):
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
