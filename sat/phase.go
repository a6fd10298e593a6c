package sat

import (
	"acorn-solve/internal/slab"
	"acorn-solve/internal/tuning"
)

// phases says which value to try for a variable. Repeating its last value
// returns the search to the parts that it had already solved. Stable mode aims
// instead at the target: the longest trail without a conflict. Rephasing
// overwrites the values now and then, to leave a region that has no model.
type phases struct {
	initial, saved, target, best []truth // by variable
	targetSize, bestSize         int
}

func (p *phases) addSlot() {
	p.initial = slab.Append(p.initial, isTrue)
	p.saved = slab.Append(p.saved, isTrue)
	p.target = slab.Extend(p.target, 1)
	p.best = slab.Extend(p.best, 1)
}

func (p *phases) set(l Lit) {
	v := l.Var()
	p.initial[v], p.saved[v], p.target[v] = l.polarity(), l.polarity(), unassigned
}

func (p *phases) pick(v Var, stable bool) Lit {
	if stable && p.target[v] != unassigned {
		return v.withPolarity(p.target[v])
	}
	return v.withPolarity(p.saved[v])
}

// noteConflictFreeTrail is told that trail[:size] propagated without conflict.
func (s *Solver) noteConflictFreeTrail(size int) {
	s.theories.guidance.noteProgress(size)
	p := &s.phases
	if !s.mode.stable || size <= p.targetSize {
		return
	}
	p.targetSize = size
	isBest := size > p.bestSize
	p.bestSize = max(p.bestSize, size)
	for _, l := range s.trail[s.rootSize():size] {
		p.target[l.Var()] = l.polarity()
		if isBest {
			p.best[l.Var()] = l.polarity()
		}
	}
}

const rephaseInterval = 1000

func (s *Solver) shouldRephase() bool {
	return s.mode.stable && s.stats.Conflicts >= s.schedule.rephase.next && s.uses(tuning.Rephase)
}

// rephase goes round: best, walk, inverted, best, walk, initial.
func (s *Solver) rephase() {
	s.backtrack(0)
	p, job := &s.phases, &s.schedule.rephase
	switch job.runs % 6 {
	case 0, 3:
		for v, value := range p.best {
			if value != unassigned {
				p.saved[v] = value
			}
		}
		p.bestSize = 0
	case 1, 4:
		// Local search sees only clauses, so it would mislead a theory.
		if s.uses(tuning.Walk) && len(s.theories.hosts) == 0 {
			s.walk()
		}
	case 2:
		for v, value := range p.initial {
			p.saved[v] = -value
		}
	default:
		copy(p.saved, p.initial)
	}
	copy(p.target, p.saved)
	p.targetSize = 0
	job.runs++
	job.next = s.after(rephaseInterval * nLogN(job.runs, 3))
}
