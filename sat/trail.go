package sat

import "acorn-solve/internal/slab"

// assignment records when and why a variable got its value.
type assignment struct {
	level  int32
	reason reason
}

// A reason is a clauseRef if positive, the negative of a binary clause's other
// literal if below -1, or one of the constants.
type reason int32

const (
	decided  reason = 0
	byTheory reason = -1 // not yet explained
)

func binaryReason(other Lit) reason { return reason(-other) }
func (r reason) isBinary() bool     { return r < byTheory }
func (r reason) other() Lit         { return Lit(-r) }

// level is a decision and its consequences.
type level struct {
	start    int32 // on the trail
	decision Lit   // zero for an assumption that was already true
	inClause int32 // analyze: the learnt clause's literals on this level
	stamp    int64 // glueOf
}

func (s *Solver) level() int { return len(s.levels) - 1 }

func (s *Solver) levelOf(l Lit) int { return int(s.assigned[l.Var()].level) }

// assign makes the unassigned literal l true.
func (s *Solver) assign(l Lit, why reason) {
	s.values[l], s.values[l.Not()] = isTrue, isFalse
	s.assigned[l.Var()] = assignment{int32(s.level()), why}
	s.trail = append(s.trail, l)
}

// openLevel starts a level, with l as its decision unless l is zero.
func (s *Solver) openLevel(l Lit) {
	s.levels = slab.Append(s.levels, level{start: int32(len(s.trail)), decision: l})
	if l != 0 {
		s.assign(l, decided)
	}
}

// rootSize is the number of literals that are true for good.
func (s *Solver) rootSize() int {
	if s.level() == 0 {
		return len(s.trail)
	}
	return int(s.levels[1].start)
}

// backtrack undoes every level above target, and saves the undone values as
// the phases to try next.
func (s *Solver) backtrack(target int) {
	if s.level() <= target {
		return
	}
	saved := s.phases.saved
	for _, l := range s.trail[s.levels[target+1].start:] {
		saved[l.Var()] = l.polarity()
	}
	s.retract(target)
}

// retract is backtrack for simplification, whose guesses say nothing about
// good phases.
func (s *Solver) retract(target int) {
	if s.level() <= target {
		return
	}
	keep := int(s.levels[target+1].start)
	undone, values := s.trail[keep:], s.values
	for _, l := range undone {
		values[l], values[l.Not()] = unassigned, unassigned
	}
	if s.mode.stable {
		for _, l := range undone {
			s.scores.insert(l.Var())
		}
	} else {
		s.queue.offer(undone)
	}
	s.trail, s.levels, s.head = s.trail[:keep], s.levels[:target+1], keep
	if len(s.theories.hosts) > 0 {
		s.theories.backtrack(keep)
	}
}

// reasonLits returns the clause that forced v, less v's own literal if the
// clause is binary; pair is storage for that case. v is not a decision.
func (s *Solver) reasonLits(v Var, pair *[1]Lit) []Lit {
	why := s.assigned[v].reason
	if why.isBinary() {
		pair[0] = why.other()
		return pair[:]
	}
	if why == byTheory {
		why = s.explain(v)
	}
	return s.clauses.lits(clauseRef(why))
}
