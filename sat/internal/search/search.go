package search

import "acorn-solve/sat/internal/store"

// search runs the CDCL loop. It starts at level 0, and on Satisfiable leaves a
// full assignment on the trail.
func (s *Solver) search() Status {
	s.watchWaiting()
	s.startSchedule()
	firstConflict := s.Stats.Conflicts
	for !s.Refuted {
		if s.Interrupted() {
			return Unknown
		}
		if conflict := s.propagateAll(); conflict != store.NoClause {
			s.learnFrom(conflict)
			if !s.Refuted && s.conflictBudget >= 0 && s.Stats.Conflicts-firstConflict >= s.conflictBudget {
				return Unknown
			}
			continue
		}
		switch {
		case s.Level() < len(s.assumptions):
			if !s.assumeNext() {
				return Unsatisfiable
			}
		case s.allAssigned():
			return Satisfiable
		case s.shouldReduce():
			s.reduce()
		case s.shouldSwitchMode():
			s.switchMode()
		case s.shouldRestart():
			s.restart()
		case s.shouldRephase():
			s.rephase()
		case s.simplify():
		default:
			s.decide()
		}
	}
	return Unsatisfiable
}

func (s *Solver) allAssigned() bool {
	return len(s.trail)+s.Removed.count == len(s.Assigned)-1
}

// Interrupted reports whether the context is done. It looks only now and then,
// but once it has said yes it keeps saying so.
func (s *Solver) Interrupted() bool {
	const pollTicks = 20_000
	if s.Ticks < s.nextPoll {
		return false
	}
	select {
	case <-s.interrupt:
		return true
	default:
		s.nextPoll = s.Ticks + pollTicks
		return false
	}
}

// decide guesses a literal: a theory's suggestion, or else the most active
// unassigned variable in its preferred phase.
func (s *Solver) decide() {
	s.Stats.Decisions++
	s.Ticks++
	l := s.suggestion()
	if l == 0 {
		l = s.phases.pick(s.nextVariable(), s.mode.stable)
	}
	s.openLevel(l)
}

// nextVariable needs an unassigned variable to exist.
func (s *Solver) nextVariable() Var {
	ready := func(v Var) bool { return s.Values[v.Lit()] == store.Unassigned && s.State[v]&(Removed|postponed) == 0 }
	if s.mode.stable {
		for ; !s.scores.empty(); s.scores.pop() {
			if ready(s.scores.top()) {
				return s.scores.top()
			}
		}
	} else {
		for v := s.queue.cursor; v != 0; v = s.queue.links[v].older {
			if s.queue.cursor = v; ready(v) {
				return v
			}
		}
	}
	for !s.IsOpen(s.postponed[s.nextPostponed]) {
		s.nextPostponed = (s.nextPostponed + 1) % len(s.postponed)
	}
	return s.postponed[s.nextPostponed]
}

// IsOpen reports whether v is in the formula and has no value.
func (s *Solver) IsOpen(v Var) bool {
	return s.Values[v.Lit()] == store.Unassigned && s.State[v]&Removed == 0
}
