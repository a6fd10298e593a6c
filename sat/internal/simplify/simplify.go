// Package simplify rewrites a formula between spells of search, into one that is
// easier. This file and structure.go say what runs when, and each technique has a file of its name.
package simplify

import (
	"acorn-solve/internal/tuning"
	"acorn-solve/sat/internal/search"
	"acorn-solve/sat/internal/store"
)

// Lit is a literal.
type Lit = store.Lit

// Var is a variable.
type Var = store.Var

type simplifier struct {
	*search.Solver
	started                   bool
	substituting, eliminating search.Job
	merging, factoring        patientJob
	sweeping                  sweepProgress
	growthBound               int // extra clauses that an elimination may add
}

const (
	substituteInterval = 1000
	eliminateInterval  = 2000
)

// New returns the simplifier of a solver.
func New(s *search.Solver) search.Simplifier { return &simplifier{Solver: s} }

func (s *simplifier) Simplify() (worked bool, next int64) {
	if !s.started && !s.Tuning.Stress {
		s.substituting.Next, s.eliminating.Next = substituteInterval, eliminateInterval
	}
	s.started = true
	switch {
	case s.isDue(&s.merging):
		s.runPatiently(&s.merging, s.mergingRound)
	case s.OwnVariables && s.Uses(tuning.Factor) && s.isDue(&s.factoring):
		s.runPatiently(&s.factoring, s.factoringRound)
	case s.shouldSubstitute():
		s.substitutionRound()
	case s.shouldEliminate():
		s.eliminationRound()
	default:
		return false, s.Stats.Conflicts + 1
	}
	return true, 0
}

// affordable reports whether the search since a job's last run outweighs a pass
// over the whole formula. A huge and easy formula is solved before that.
func (s *simplifier) affordable(j *search.Job) bool {
	return s.Tuning.Stress || s.SearchTicks()-j.LastTick > s.size()
}

func (s *simplifier) size() int64 {
	return int64(len(s.Clauses.Words) + len(s.Watches.Pool) - s.Watches.Holes)
}

func (s *simplifier) substitute() {
	if s.Uses(tuning.Substitute) && s.PropagateRoot() {
		s.substituteEquivalents()
	}
}

func (s *simplifier) shouldSubstitute() bool {
	return s.Stats.Conflicts >= s.substituting.Next && s.affordable(&s.substituting)
}

// substitutionRound uses the equivalences that the search has learnt.
func (s *simplifier) substitutionRound() {
	defer s.ChargeSimplification(s.Ticks)
	s.Backtrack(0)
	j := &s.substituting
	j.Runs++
	j.Next, j.LastTick = s.After(substituteInterval*search.NLogN(j.Runs, 2)), s.SearchTicks()
	s.substitute()
}

func (s *simplifier) shouldEliminate() bool {
	return s.Stats.Conflicts >= s.eliminating.Next && s.affordable(&s.eliminating)
}

// eliminationRound runs the simplifications that work on occurrence lists.
func (s *simplifier) eliminationRound() {
	const eliminateEffort, subsumeShare, firstEffort = 0.15, 3, 20_000_000
	defer s.ChargeSimplification(s.Ticks)
	s.Backtrack(0)
	j := &s.eliminating
	j.Runs++
	j.Next = s.After(eliminateInterval * search.NLogN(j.Runs, 2))
	limit := max(s.EffortLimit(j, eliminateEffort), s.Ticks+firstEffort/j.Runs)
	if !s.PropagateRoot() {
		return
	}
	s.detach()
	o := newOccurrences(s)
	if s.Uses(tuning.Subsume) {
		o.subsumeAll(s.Ticks + (limit-s.Ticks)/subsumeShare)
	}
	if s.Uses(tuning.Eliminate) {
		o.eliminateVariables(limit)
	}
	s.attach()
}
