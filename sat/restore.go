package sat

import (
	"slices"

	"acorn-solve/internal/slab"
)

// removedVariables keeps the clauses that left the formula with each eliminated
// or substituted variable. They give the variable its value in a model, and
// they come back if the caller uses it again. The proof never deletes them.
type removedVariables struct {
	count   int
	history []removal // oldest first
	index   map[Var]int
	lits    []Lit // clauses, each ended by a zero
}

type removal struct {
	variable   Var // zero once restored
	start, end int
}

// beginRemoval takes v out of the formula. Its clauses go to keep.
func (s *Solver) beginRemoval(v Var) {
	r := &s.removed
	if r.index == nil {
		r.index = map[Var]int{}
	}
	s.state[v] |= removed
	r.count++
	r.index[v] = len(r.history)
	r.history = append(r.history, removal{v, len(r.lits), len(r.lits)})
}

func (r *removedVariables) keep(clause []Lit) {
	r.lits = append(append(r.lits, clause...), 0)
	r.history[len(r.history)-1].end = len(r.lits)
}

func (r *removedVariables) eachClause(entry removal, visit func(clause []Lit)) {
	for lits := r.lits[entry.start:entry.end]; len(lits) > 0; {
		end := slices.Index(lits, 0)
		visit(lits[:end])
		lits = lits[end+1:]
	}
}

// restore brings v back, with every removed variable that its clauses mention.
func (s *Solver) restore(v Var) {
	r := &s.removed
	var entries []removal
	revive := func(v Var) {
		if s.state[v]&removed == 0 {
			return
		}
		s.state[v] &^= removed
		r.count--
		entries = append(entries, r.history[r.index[v]])
		r.history[r.index[v]] = removal{}
		delete(r.index, v)
		if s.mode.stable {
			s.scores.insert(v)
		}
	}
	revive(v)
	for i := 0; i < len(entries); i++ {
		r.eachClause(entries[i], func(clause []Lit) {
			for _, l := range clause {
				revive(l.Var())
			}
			s.addAtRoot(clause, false)
		})
	}
	s.queue.cursor = s.queue.front
}

// saveModel copies the full assignment, and gives each removed variable, last
// removed first, a value that satisfies its clauses.
func (s *Solver) saveModel() {
	s.model = slab.Extend(s.model[:0], len(s.assigned))
	for v := range s.model {
		s.model[v] = s.values[Var(v).Lit()]
	}
	for _, entry := range slices.Backward(s.removed.history) {
		s.model[entry.variable] = isTrue
		s.removed.eachClause(entry, func(clause []Lit) {
			if !slices.ContainsFunc(clause, s.Value) {
				s.model[entry.variable] = isFalse
			}
		})
	}
}
