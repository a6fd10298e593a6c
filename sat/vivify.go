package sat

import (
	"cmp"
	"slices"
)

// Vivification falsifies a clause's literals one by one and propagates. If a
// conflict or one of its own literals turns up early, the guesses that mattered
// make a shorter clause. Clauses are sorted so that neighbours share their
// first guesses, which are then propagated only once.

const vivifyEffort = 0.25

// vivifyTier is a kind of clause and its share of the effort.
type vivifyTier struct {
	flag             Lit
	minGlue, maxGlue int
	share            float64
}

var vivifyTiers = [...]vivifyTier{
	{learnt, 0, coreGlue, 0.3},
	{learnt, coreGlue + 1, middleGlue, 0.45},
	{0, 0, maxGlue, 0.25},
}

type vivifyCandidate struct {
	clause clauseRef
	lits   []Lit // the most frequent first
}

func (s *Solver) vivify() {
	effort := float64(s.effortLimit(&s.schedule.vivify, vivifyEffort) - s.ticks)
	limit := s.ticks
	for _, tier := range vivifyTiers {
		limit += int64(effort * tier.share)
		for _, candidate := range s.vivifyCandidates(tier, limit-s.ticks) {
			if s.ticks > limit || s.refuted || s.interrupted() {
				break
			}
			s.vivifyClause(candidate)
		}
		s.retract(0)
	}
	if !s.refuted {
		s.collect()
	}
}

// vivifyCandidates returns the tier's clauses that have not been tried, or all
// of them if none is left. It takes no more than the effort could cover.
func (s *Solver) vivifyCandidates(tier vivifyTier, effort int64) []vivifyCandidate {
	const leastTicksPerClause = 50
	clauses := &s.clauses
	var tried, untried []clauseRef
	for c := firstClause; c < clauses.end(); c = clauses.next(c) {
		switch glue := clauses.glue(c); {
		case clauses.words[c]&(learnt|garbage) != tier.flag || glue < tier.minGlue || glue > tier.maxGlue:
		case clauses.is(c, vivified):
			tried = append(tried, c)
		default:
			untried = append(untried, c)
		}
	}
	if len(untried) == 0 {
		for _, c := range tried {
			clauses.unset(c, vivified)
		}
		untried = tried
	}
	untried = untried[max(0, len(untried)-int(max(0, effort)/leastTicksPerClause)):]

	counts, total := make([]int32, len(s.values)), 0
	for _, c := range untried {
		total += clauses.size(c)
		for _, l := range clauses.lits(c) {
			counts[l]++
		}
	}
	byFrequency := func(a, b Lit) int { return cmp.Or(int(counts[b]-counts[a]), int(a-b)) }
	slab, candidates := make([]Lit, 0, total), make([]vivifyCandidate, len(untried))
	for i, c := range untried {
		slab = append(slab, clauses.lits(c)...)
		candidates[i] = vivifyCandidate{c, slab[len(slab)-clauses.size(c):]}
		slices.SortFunc(candidates[i].lits, byFrequency)
	}
	slices.SortFunc(candidates, func(a, b vivifyCandidate) int { return slices.CompareFunc(a.lits, b.lits, byFrequency) })
	return candidates
}

func (s *Solver) vivifyClause(candidate vivifyCandidate) {
	c := candidate.clause
	s.clauses.set(c, vivified)
	if slices.ContainsFunc(candidate.lits, s.trueAtRoot) {
		return
	}
	implied, conflict := s.falsify(candidate.lits)
	var shorter []Lit
	switch {
	case conflict != noClause:
		shorter = s.decisionsBehind(s.clauses.lits(conflict), s.analysis.clause[:0])
		s.retract(s.level() - 1)
	case implied != 0:
		shorter = s.decisionsBehind([]Lit{implied}, append(s.analysis.clause[:0], implied.Not()))
		if s.clauses.is(c, learnt) && s.clauses.glue(c) > coreGlue && s.assigned[implied.Var()].reason != reason(c) {
			// The other clauses propagate as much without it.
			s.clauses.discard(c)
			return
		}
	default:
		return
	}
	s.analysis.clause = shorter
	if len(shorter) >= len(candidate.lits) {
		return
	}
	for i, l := range shorter {
		shorter[i] = l.Not()
	}
	s.stats.Vivified++
	s.retract(0)
	s.proof.add(shorter)
	s.discardAndTouch(c)
	s.store(shorter, s.clauses.words[c]&learnt|vivified, min(s.clauses.glue(c), len(shorter)-1))
	s.propagateRoot()
}

// falsify guesses the negations of lits in order, keeping the levels that
// already fit, until one of lits is true or a clause is false.
func (s *Solver) falsify(lits []Lit) (implied Lit, conflict clauseRef) {
	level := 0
	for _, l := range lits {
		if level < s.level() {
			if s.levels[level+1].decision == l.Not() {
				level++
				continue
			}
			if s.values[l] == unassigned || s.levelOf(l) > level {
				s.retract(level)
			}
		}
		switch s.values[l] {
		case isTrue:
			return l, noClause
		case unassigned:
			s.openLevel(l.Not())
			level++
			if conflict = s.propagate(); conflict != noClause {
				return 0, conflict
			}
		}
	}
	return 0, noClause
}
