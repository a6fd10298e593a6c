package search

import (
	"acorn-solve/internal/slab"
	"acorn-solve/sat/internal/store"
)

// assignment records when and why a variable got its value.
type assignment struct {
	level  int32
	Reason Reason
}

// A Reason is a store.Ref if positive, the negative of a binary clause's other
// literal if below -1, or one of the constants.
type Reason int32

const (
	decided  Reason = 0
	byTheory Reason = -1 // not yet explained
)

func binaryReason(other Lit) Reason { return Reason(-other) }
func (r Reason) isBinary() bool     { return r < byTheory }
func (r Reason) other() Lit         { return Lit(-r) }

// level is a decision and its consequences.
type level struct {
	start    int32 // on the trail
	Decision Lit   // zero for an assumption that was already true
	inClause int32 // analyze: the learnt clause's literals on this level
	stamp    int64 // glueOf
}

// Level is the number of decisions in force.
func (s *Solver) Level() int { return len(s.Levels) - 1 }

// LevelOf is the level at which l got its value.
func (s *Solver) LevelOf(l Lit) int { return int(s.Assigned[l.Var()].level) }

// assign makes the unassigned literal l true.
func (s *Solver) assign(l Lit, why Reason) {
	s.Values[l], s.Values[l.Not()] = store.True, store.False
	s.Assigned[l.Var()] = assignment{int32(s.Level()), why}
	s.trail = append(s.trail, l)
}

// openLevel starts a level, with l as its decision unless l is zero.
func (s *Solver) openLevel(l Lit) {
	s.Levels = slab.Append(s.Levels, level{start: int32(len(s.trail)), Decision: l})
	if l != 0 {
		s.assign(l, decided)
	}
}

// rootSize is the number of literals that are true for good.
func (s *Solver) rootSize() int {
	if s.Level() == 0 {
		return len(s.trail)
	}
	return int(s.Levels[1].start)
}

// Backtrack undoes every level above target, and saves the undone values as
// the phases to try next.
func (s *Solver) Backtrack(target int) {
	if s.Level() <= target {
		return
	}
	saved := s.phases.saved
	for _, l := range s.trail[s.Levels[target+1].start:] {
		saved[l.Var()] = store.Polarity(l)
	}
	s.retract(target)
}

// retract is Backtrack for guesses that say nothing about good phases.
func (s *Solver) retract(target int) {
	if s.Level() <= target {
		return
	}
	keep := int(s.Levels[target+1].start)
	undone, values := s.trail[keep:], s.Values
	for _, l := range undone {
		values[l], values[l.Not()] = store.Unassigned, store.Unassigned
	}
	if s.mode.stable {
		for _, l := range undone {
			s.scores.insert(l.Var())
		}
	} else {
		s.queue.offer(undone)
	}
	s.trail, s.Levels, s.head = s.trail[:keep], s.Levels[:target+1], keep
	if len(s.theories.hosts) > 0 {
		s.theories.backtrack(keep)
	}
}

// reasonLits returns the clause that forced v, less v's own literal if the
// clause is binary; pair is storage for that case. v is not a decision.
func (s *Solver) reasonLits(v Var, pair *[1]Lit) []Lit {
	why := s.Assigned[v].Reason
	if why.isBinary() {
		pair[0] = why.other()
		return pair[:]
	}
	if why == byTheory {
		why = s.explain(v)
	}
	return s.Clauses.Lits(store.Ref(why))
}

// RootLiterals returns the literals that are true for good, oldest first.
func (s *Solver) RootLiterals() []Lit { return s.trail[:s.rootSize()] }
