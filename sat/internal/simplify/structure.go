package simplify

import (
	"slices"

	"acorn-solve/internal/tuning"
	"acorn-solve/sat/internal/circuit"
	"acorn-solve/sat/internal/search"
)

// patientJob looks for structure, which settles some formulas and does nothing for
// most. It first runs before other simplifications blur the formula. It then waits for a
// multiple of its cost, which is larger when it found little.
type patientJob struct {
	search.Job
	wait int64 // in ticks of search
}

const (
	patientEffort = 0.05
	headStart     = 2_000_000 // the effort that a run may always spend in vain
	stressEffort  = 20_000
)

func (s *simplifier) isDue(j *patientJob) bool {
	// A theory's formula is mostly its own variables, which must stay, so only a long search is interrupted.
	const firstPasses, withTheory = 2, 50 * headStart
	switch {
	case s.Tuning.Stress:
		return s.Stats.Conflicts >= j.Next
	case j.Runs > 0:
		return s.SearchTicks()-j.LastTick > j.wait
	case s.HasTheory():
		return s.SearchTicks() > firstPasses*s.size()+withTheory
	}
	return s.SearchTicks() > firstPasses*s.size()+headStart/2 || s.shouldSubstitute() || s.shouldEliminate()
}

// runPatiently gives work its effort, and hears how many variables it removed or made.
func (s *simplifier) runPatiently(j *patientJob, work func(effort int64) (changed int)) {
	const soon, late, worthwhile = 5, 40, 0.01
	start, passes := s.Ticks, int64(late)
	s.Backtrack(0)
	effort := max(s.EffortLimit(&j.Job, patientEffort)-start, headStart)
	if s.Tuning.Stress {
		effort = s.Random.Int64N(stressEffort)
	}
	if s.PropagateRoot() && float64(work(effort)) > worthwhile*float64(len(s.State)) {
		passes = soon
	}
	j.Runs++
	j.Next, j.wait = s.After(0), max(2*j.wait, passes*(s.Ticks-start))
	s.ChargeSimplification(start)
}

// mergingRound solves the exclusive ors, and then finds signals that are equal, in three ways of rising cost.
func (s *simplifier) mergingRound(effort int64) (merged int) {
	before := s.Stats.Substituted
	gates, equal := s.gates(), newClasses(len(s.State))
	if s.Uses(tuning.Gauss) && s.PropagateRoot() {
		s.solveParities(gates, effort)
	}
	gates = slices.DeleteFunc(gates, circuit.Gate.IsWideXor)
	if s.Uses(tuning.Congruence) && s.PropagateRoot() {
		s.closeCongruence(gates, equal)
	}
	if s.Uses(tuning.Simulate) && s.PropagateRoot() {
		s.simulate(gates, equal, effort)
	}
	if s.substitute(); s.Uses(tuning.Sweep) && s.PropagateRoot() {
		s.sweep(effort)
		s.substitute()
	}
	return int(s.Stats.Substituted - before)
}

func (s *simplifier) gates() []circuit.Gate {
	if len(s.RootLiterals()) > 0 {
		s.detach()
		s.attach()
	}
	gates, ticks := circuit.Extract(&s.Clauses, &s.Watches)
	s.Ticks += ticks
	return gates
}

func (s *simplifier) factoringRound(effort int64) (made int) {
	before := len(s.State)
	s.detach()
	newOccurrences(s).factor(effort)
	s.attach()
	return len(s.State) - before
}
