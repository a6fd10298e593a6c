package sat

// search runs the CDCL loop. It starts at level 0, and on Satisfiable leaves a
// full assignment on the trail.
func (s *Solver) search() Status {
	s.watchWaiting()
	s.startSchedule()
	firstConflict := s.stats.Conflicts
	for !s.refuted {
		if s.interrupted() {
			return Unknown
		}
		if conflict := s.propagateAll(); conflict != noClause {
			s.learnFrom(conflict)
			if !s.refuted && s.conflictBudget >= 0 && s.stats.Conflicts-firstConflict >= s.conflictBudget {
				return Unknown
			}
			continue
		}
		switch {
		case s.level() < len(s.assumptions):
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
		case s.shouldProbe():
			s.probeRound()
		case s.shouldEliminate():
			s.eliminationRound()
		default:
			s.decide()
		}
	}
	return Unsatisfiable
}

func (s *Solver) allAssigned() bool {
	return len(s.trail)+s.removed.count == len(s.assigned)-1
}

// interrupted reports whether the context is done. It looks only now and then,
// but once it has said yes it keeps saying so.
func (s *Solver) interrupted() bool {
	const pollTicks = 20_000
	if s.ticks < s.nextPoll {
		return false
	}
	select {
	case <-s.interrupt:
		return true
	default:
		s.nextPoll = s.ticks + pollTicks
		return false
	}
}

// decide guesses a literal: a theory's suggestion, or else the most active
// unassigned variable in its preferred phase.
func (s *Solver) decide() {
	s.stats.Decisions++
	s.ticks++
	l := s.suggestion()
	if l == 0 {
		l = s.phases.pick(s.nextVariable(), s.mode.stable)
	}
	s.openLevel(l)
}

// nextVariable needs an unassigned variable to exist.
func (s *Solver) nextVariable() Var {
	ready := func(v Var) bool { return s.values[v.Lit()] == unassigned && s.state[v]&(removed|postponed) == 0 }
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
	for !s.isOpen(s.postponed[s.nextPostponed]) {
		s.nextPostponed = (s.nextPostponed + 1) % len(s.postponed)
	}
	return s.postponed[s.nextPostponed]
}

// isOpen reports whether v is in the formula and has no value.
func (s *Solver) isOpen(v Var) bool {
	return s.values[v.Lit()] == unassigned && s.state[v]&removed == 0
}
