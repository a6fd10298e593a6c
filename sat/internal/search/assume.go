package search

import (
	"math"
	"slices"

	"acorn-solve/sat/internal/store"
)

// assumeNext gives the next assumption a level of its own. If it is already
// false, it records which assumptions are to blame and returns false.
func (s *Solver) assumeNext() bool {
	l := s.assumptions[s.Level()]
	switch s.Values[l] {
	case store.True:
		s.openLevel(0)
	case store.Unassigned:
		s.openLevel(l)
	default:
		guards := s.assumptions[:s.theories.guards]
		s.failed = slices.DeleteFunc(s.assumptionsAgainst(l), func(blamed Lit) bool {
			return slices.Contains(guards, blamed)
		})
		return false
	}
	return true
}

// assumptionsAgainst lists a false assumption, and then those that make it false.
func (s *Solver) assumptionsAgainst(failed Lit) []Lit {
	a, out := &s.analysis, []Lit{failed}
	visit := func(lits []Lit) {
		for _, l := range lits {
			if v := l.Var(); s.Marks[v] == 0 && s.Assigned[v].level > 0 {
				s.Marks[v] = seen
				a.seen = append(a.seen, v)
			}
		}
	}
	visit(out)
	var pair [1]Lit
	for i := 0; i < len(a.seen); i++ {
		if v := a.seen[i]; s.Assigned[v].Reason == decided {
			out = append(out, s.Levels[s.Assigned[v].level].Decision)
		} else {
			visit(s.reasonLits(v, &pair))
		}
	}
	s.Ticks += int64(len(a.seen))
	s.clearAnalysis()
	return out
}

// Refutes reports whether unit propagation finds that lits cannot all be true,
// within about effort visits to clauses. It makes no guess, asks no theory and
// learns nothing, so false only means that it could not tell.
func (s *Solver) Refutes(effort int, lits ...Lit) bool {
	for _, l := range lits {
		s.activate(l)
	}
	defer s.ChargeSimplification(s.Ticks)
	if s.watchWaiting(); !s.PropagateRoot() {
		return true
	}
	s.openLevel(0)
	defer s.retract(0)
	for _, l := range lits {
		switch s.Values[l] {
		case store.False:
			return true
		case store.Unassigned:
			s.assign(l, decided)
		}
	}
	return s.propagateUntil(s.Ticks+min(int64(effort), math.MaxInt32)) != store.NoClause
}
