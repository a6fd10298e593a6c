package search

import (
	"math"
	"slices"

	"acorn-solve/sat/internal/store"
)

// Reduction forgets most learnt clauses, since each one slows propagation. Low
// glue predicts usefulness, so clauses fall into tiers: core clauses stay until
// long unused, middle ones while in use, and the rest compete on glue and size.

// The tiers, and how often and how much is forgotten.
const (
	coreGlue       = 2
	MiddleGlue     = 6
	reduceInterval = 1000
	reduceFraction = 0.75
)

func (s *Solver) shouldReduce() bool {
	// Explanations are garbage at birth, and can be long.
	const wasteFloor = 1 << 22
	return s.Stats.Conflicts >= s.schedule.reduce.Next ||
		s.Clauses.Waste > wasteFloor+len(s.Clauses.Words)/2+len(s.Values)
}

func (s *Solver) reduce() {
	if j := &s.schedule.reduce; s.Stats.Conflicts >= j.Next {
		j.Runs++
		j.Next = s.After(reduceInterval * math.Sqrt(float64(j.Runs)))
		s.discardWorstLearnt()
	}
	s.Collect()
}

func (s *Solver) discardWorstLearnt() {
	clauses := &s.Clauses
	var ranked []uint64
	for c := store.FirstClause; c < clauses.End(); c = clauses.Next(c) {
		if !clauses.Is(c, store.Learnt) || clauses.Is(c, store.Garbage) {
			continue
		}
		glue, age := clauses.Glue(c), clauses.Age(c)
		clauses.SetAge(c, min(age+1, store.MaxAge))
		if glue <= coreGlue && age < store.MaxAge || glue <= MiddleGlue && age == 0 {
			continue
		}
		const most = 1<<16 - 1
		ranked = append(ranked, uint64(most-min(glue, most))<<48|uint64(most-min(clauses.Size(c), most))<<32|uint64(c))
	}
	slices.Sort(ranked)
	for _, key := range ranked[:int(reduceFraction*float64(len(ranked)))] {
		clauses.Discard(store.Ref(key))
	}
}
