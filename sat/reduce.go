package sat

import (
	"math"
	"slices"
)

// Reduction forgets most learnt clauses, since each one slows propagation. Low
// glue predicts usefulness, so clauses fall into tiers: core clauses stay until
// long unused, middle ones while in use, and the rest compete on glue and size.

const (
	coreGlue       = 2
	middleGlue     = 6
	reduceInterval = 1000
	reduceFraction = 0.75
)

func (s *Solver) shouldReduce() bool {
	// Explanations are garbage at birth, and can be long.
	const wasteFloor = 1 << 22
	return s.stats.Conflicts >= s.schedule.reduce.next ||
		s.clauses.waste > wasteFloor+len(s.clauses.words)/2+len(s.values)
}

func (s *Solver) reduce() {
	if j := &s.schedule.reduce; s.stats.Conflicts >= j.next {
		j.runs++
		j.next = s.after(reduceInterval * math.Sqrt(float64(j.runs)))
		s.discardWorstLearnt()
	}
	s.collect()
}

func (s *Solver) discardWorstLearnt() {
	clauses := &s.clauses
	var ranked []uint64
	for c := firstClause; c < clauses.end(); c = clauses.next(c) {
		if !clauses.is(c, learnt) || clauses.is(c, garbage) {
			continue
		}
		glue, age := clauses.glue(c), clauses.age(c)
		clauses.setAge(c, min(age+1, maxAge))
		if glue <= coreGlue && age < maxAge || glue <= middleGlue && age < 2 {
			continue
		}
		const most = 1<<16 - 1
		ranked = append(ranked, uint64(most-min(glue, most))<<48|uint64(most-min(clauses.size(c), most))<<32|uint64(c))
	}
	slices.Sort(ranked)
	for _, key := range ranked[:int(reduceFraction*float64(len(ranked)))] {
		clauses.discard(clauseRef(key))
	}
}
