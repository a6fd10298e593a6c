package sat

import (
	"math"
	"slices"
)

// Probing guesses one literal and propagates. If that ends in a conflict, its
// negation is a fact. Only roots of the binary implication graph are tried,
// since a root fails whenever anything below it does.

const probeEffort = 0.02

func (s *Solver) probeFailedLiterals() {
	limit := s.effortLimit(&s.schedule.failedLiterals, probeEffort)
	next := &s.schedule.nextProbe
	for range len(s.values) {
		if s.ticks > limit || s.interrupted() {
			return
		}
		*next = (*next + 1) % Lit(len(s.values))
		l := *next
		if l < 2 || !s.isOpen(l.Var()) || s.inBinaryClause(l) || !s.inBinaryClause(l.Not()) {
			continue
		}
		s.openLevel(l)
		conflict := s.propagate()
		if conflict == noClause {
			s.retract(0)
			continue
		}
		// The first implication point fails too, and says more than l.
		s.analyze(conflict)
		s.analysis.clear()
		s.retract(0)
		s.stats.Probed++
		if s.addAtRoot(s.analysis.clause, true); !s.propagateRoot() {
			return
		}
	}
}

// Refutes reports whether unit propagation finds that lits cannot all be true,
// within about effort visits to clauses. It makes no guess, asks no theory and
// learns nothing, so false only means that it could not tell.
func (s *Solver) Refutes(effort int, lits ...Lit) bool {
	for _, l := range lits {
		s.activate(l)
	}
	defer s.chargeSimplification(s.ticks)
	if s.watchWaiting(); !s.propagateRoot() {
		return true
	}
	s.openLevel(0)
	defer s.retract(0)
	for _, l := range lits {
		switch s.values[l] {
		case isFalse:
			return true
		case unassigned:
			s.assign(l, decided)
		}
	}
	return s.propagateUntil(s.ticks+min(int64(effort), math.MaxInt32)) != noClause
}

func (s *Solver) inBinaryClause(l Lit) bool {
	return slices.ContainsFunc(s.watches.of(l), func(w watch) bool { return w.clause == noClause })
}
