package search

import (
	"acorn-solve/internal/tuning"
	"acorn-solve/sat/internal/store"
)

// analysis is the working storage of conflict analysis.
type analysis struct {
	clause []Lit // being learnt; its first literal is the asserting one
	seen   []Var // took part in the conflict, and get bumped
	probed []Var // marked by minimize and shrink
	block  []Var // marked shrinkable
	levels []int32
	stamp  int64
	keys   []uint64 // for sorting
	spare  []uint64
}

func (s *Solver) clearAnalysis() {
	a := &s.analysis
	for _, v := range a.seen {
		s.Marks[v] = 0
	}
	for _, v := range a.probed {
		s.Marks[v] = 0
	}
	a.seen, a.probed = a.seen[:0], a.probed[:0]
}

// learnFrom turns a falsified clause into a learnt one, jumps back to the level
// at which that clause forces a literal, and assigns it.
func (s *Solver) learnFrom(conflict store.Ref) {
	s.Stats.Conflicts++
	if len(s.theories.hosts) > 0 {
		// A theory may notice a conflict some levels late.
		s.Backtrack(s.highestLevel(s.Clauses.Lits(conflict)))
	}
	if s.Level() == 0 {
		s.refute()
		return
	}
	s.noteConflictFreeTrail(int(s.Levels[s.Level()].start))

	a := &s.analysis
	s.analyze(conflict)
	glue := len(a.levels)
	s.minimize()
	if s.Uses(tuning.Shrink) {
		s.shrink()
	}
	s.restarts.observe(glue, s.mode.stable)
	s.bumpVariables()
	for _, level := range a.levels {
		s.Levels[level].inClause = 0
	}
	s.clearAnalysis()
	s.assertClause(a.clause, glue)
}

func (s *Solver) highestLevel(lits []Lit) int {
	highest := 0
	for _, l := range lits {
		highest = max(highest, s.LevelOf(l))
	}
	return highest
}

// analyze resolves the conflict with the reasons of the current level, newest
// first, until one literal of that level is left: the first unique implication
// point. It leaves the clause in analysis.clause and its lower levels in
// analysis.levels.
func (s *Solver) analyze(conflict store.Ref) {
	a := &s.analysis
	marks, assigned, current := s.Marks, s.Assigned, int32(s.Level())
	a.clause, a.levels = append(a.clause[:0], 0), a.levels[:0]
	s.noteUse(conflict)
	lits, open, next := s.Clauses.Lits(conflict), 0, len(s.trail)
	var pair [1]Lit
	for {
		for _, l := range lits {
			v := l.Var()
			if marks[v] != 0 {
				continue
			}
			level := assigned[v].level
			if level == 0 {
				continue
			}
			marks[v] = seen
			a.seen = append(a.seen, v)
			if level == current {
				open++
				continue
			}
			a.clause = append(a.clause, l)
			if s.Levels[level].inClause++; s.Levels[level].inClause == 1 {
				a.levels = append(a.levels, level)
			}
		}
		for next--; marks[s.trail[next].Var()] == 0; {
			next--
		}
		if open--; open == 0 {
			a.clause[0] = s.trail[next].Not()
			return
		}
		v := s.trail[next].Var()
		if why := assigned[v].Reason; why > 0 {
			s.noteUse(store.Ref(why))
		}
		lits = s.reasonLits(v, &pair)
	}
}

// noteUse protects a learnt clause from the next reduction, and lowers its glue
// if it now spans fewer levels.
func (s *Solver) noteUse(c store.Ref) {
	if !s.Clauses.Is(c, store.Learnt) {
		return
	}
	s.Clauses.SetAge(c, 0)
	if old := s.Clauses.Glue(c); old > coreGlue {
		s.Clauses.SetGlue(c, s.glueOf(s.Clauses.Lits(c), old))
	}
}

// glueOf returns the number of levels in lits less one, or limit if that is less.
func (s *Solver) glueOf(lits []Lit, limit int) int {
	s.analysis.stamp++
	stamp, glue := s.analysis.stamp, -1
	for _, l := range lits {
		if level := &s.Levels[s.LevelOf(l)]; level.stamp != stamp {
			level.stamp = stamp
			if glue++; glue == limit {
				break
			}
		}
	}
	return glue
}

// jumpTarget returns the level on which to assert a clause that forces a literal
// from the given level on. The guesses that build a theory's object are many and
// mostly unrelated, and a long jump would only make them again, so it undoes
// just the last, unless that was tried and led straight to this conflict. The
// literal then sits higher than it need and is lost sooner, but its clause still
// catches a wrong guess.
func (s *Solver) jumpTarget(level int) int {
	longestJump, t := 100, &s.theories
	if s.Tuning.Stress {
		longestJump = 1
	}
	if len(t.hosts) == 0 || s.Level()-level <= longestJump || t.shortJumpAt == s.Stats.Decisions {
		return level
	}
	t.shortJumpAt = s.Stats.Decisions
	return s.Level() - 1
}

// assertClause adds a learnt clause whose first literal alone is on the current
// level, and makes that literal true.
func (s *Solver) assertClause(lits []Lit, glue int) {
	s.Proof.Add(lits)
	if len(lits) == 1 {
		s.Backtrack(0)
		s.assign(lits[0], decided)
		return
	}
	for i := 2; i < len(lits); i++ {
		if s.LevelOf(lits[i]) > s.LevelOf(lits[1]) {
			lits[1], lits[i] = lits[i], lits[1]
		}
	}
	s.Backtrack(s.jumpTarget(s.LevelOf(lits[1])))
	if len(lits) == 2 {
		s.Watches.AddBinary(lits[0], lits[1])
		s.assign(lits[0], binaryReason(lits[1]))
		return
	}
	c := s.Clauses.Add(lits, store.Learnt, glue)
	s.Watches.Add(c, lits)
	s.assign(lits[0], Reason(c))
}
