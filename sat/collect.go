package sat

import "slices"

// Collection slides the live clauses together and watches them afresh, which
// also puts each list in the best order: binary clauses first, then the others
// as they lie in memory.

// collect works at any level, once propagation is complete.
func (s *Solver) collect() {
	root := s.rootSize()
	if root > s.schedule.rootAtCollection {
		s.logRootUnits()
		s.discardSatisfied()
	}
	s.keepOnlyBinaryWatches()
	s.compact()
	for c := firstClause; c < s.clauses.end(); c = s.clauses.next(c) {
		if !s.clauses.is(c, garbage) {
			s.watches.add(c, s.clauses.lits(c))
		}
	}
	if s.watches.holes > len(s.watches.pool)/4 {
		s.watches.defragment()
	}
}

// logRootUnits puts new root literals in the proof, before their reasons go.
func (s *Solver) logRootUnits() {
	root := s.rootSize()
	for i := s.schedule.rootAtCollection; i < root; i++ {
		s.proof.add(s.trail[i : i+1])
	}
	s.schedule.rootAtCollection = root
}

func (s *Solver) trueAtRoot(l Lit) bool { return s.values[l] == isTrue && s.levelOf(l) == 0 }

func (s *Solver) discardSatisfied() {
	for c := firstClause; c < s.clauses.end(); c = s.clauses.next(c) {
		if !s.clauses.is(c, garbage) && slices.ContainsFunc(s.clauses.lits(c), s.trueAtRoot) {
			s.discardAndTouch(c)
		}
	}
}

// discardAndTouch discards c, and asks elimination to try its variables again.
func (s *Solver) discardAndTouch(c clauseRef) {
	s.clauses.discard(c)
	if !s.clauses.is(c, learnt) {
		for _, l := range s.clauses.lits(c) {
			s.state[l.Var()] |= touched
		}
	}
}

func (s *Solver) keepOnlyBinaryWatches() {
	for l := range Lit(len(s.values)) {
		watches := s.watches.of(l)
		kept := watches[:0]
		for _, w := range watches {
			if w.clause == noClause && !s.trueAtRoot(w.blocker) {
				kept = append(kept, w)
			}
		}
		if s.trueAtRoot(l) {
			kept = nil
		}
		s.watches.lists[l].size = uint32(len(kept))
	}
}

// compact drops garbage from the arena, except where it is still a reason.
// Nothing may be watching a clause.
func (s *Solver) compact() {
	clauses := &s.clauses
	for _, l := range s.trail[s.rootSize():] {
		if why := s.assigned[l.Var()].reason; why > 0 {
			clauses.set(clauseRef(why), locked)
		}
	}
	write := firstClause
	for c := firstClause; c < clauses.end(); {
		next := clauses.next(c)
		if clauses.is(c, locked) {
			clauses.unset(c, locked)
			// The forced literal is a watched one, and the only true one.
			forced := clauses.lits(c)[0]
			if s.values[forced] != isTrue {
				forced = clauses.lits(c)[1]
			}
			s.assigned[forced.Var()].reason = reason(write)
		} else if clauses.is(c, garbage) {
			if !clauses.is(c, keepInProof) {
				s.proof.delete(clauses.lits(c))
			}
			c = next
			continue
		}
		write += clauseRef(copy(clauses.words[write:], clauses.words[c:next]))
		c = next
	}
	clauses.words, clauses.waste = clauses.words[:write], 0
}

// eachBinary visits every binary clause once.
func (s *Solver) eachBinary(visit func(a, b Lit)) {
	for l := range Lit(len(s.values)) {
		for _, w := range s.watches.of(l) {
			if w.clause == noClause && l < w.blocker {
				visit(l, w.blocker)
			}
		}
	}
}

// detach moves binary clauses into the arena and drops all watches, so that
// clauses can be rewritten freely. It works at level 0, fully propagated.
func (s *Solver) detach() {
	s.logRootUnits()
	s.eachBinary(func(a, b Lit) {
		if s.values[a] == unassigned && s.values[b] == unassigned {
			s.clauses.add([]Lit{a, b}, 0, 0)
		}
	})
	for l := range s.watches.lists {
		s.watches.lists[l].size = 0
	}
	s.discardSatisfied()
}

// attach undoes detach. It also strips false literals, and drops learnt
// clauses that mention a removed variable.
func (s *Solver) attach() {
	clauses := &s.clauses
	isRemoved := func(l Lit) bool { return s.state[l.Var()]&removed != 0 }
	for c := firstClause; c < clauses.end(); c = clauses.next(c) {
		if clauses.is(c, garbage) {
			continue
		}
		kept, needed := s.normalize(clauses.lits(c))
		switch {
		case !needed || slices.ContainsFunc(kept, isRemoved):
			clauses.discard(c)
		case len(kept) < clauses.size(c):
			s.replace(c, kept)
		case len(kept) == 2:
			s.watches.addBinary(kept[0], kept[1])
			clauses.set(c, garbage|keepInProof)
		}
	}
	s.collect()
	s.ticks += int64(len(clauses.words) / 4)
}

// replace puts a derived clause of unassigned literals in the place of c, while
// detached.
func (s *Solver) replace(c clauseRef, lits []Lit) {
	s.discardAndTouch(c)
	replacement := s.derive(lits, s.clauses.words[c]&learnt, min(s.clauses.glue(c), len(lits)-1))
	if replacement != noClause {
		s.clauses.setAge(replacement, s.clauses.age(c))
	}
}

// derive adds a clause of unassigned literals while detached.
func (s *Solver) derive(lits []Lit, flags Lit, glue int) clauseRef {
	s.proof.add(lits)
	if len(lits) < 2 {
		return s.store(lits, 0, 0)
	}
	return s.clauses.add(lits, flags, glue)
}
