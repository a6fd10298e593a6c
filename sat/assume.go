package sat

import "slices"

// assumeNext gives the next assumption a level of its own. If it is already
// false, it records which assumptions are to blame and returns false.
func (s *Solver) assumeNext() bool {
	l := s.assumptions[s.level()]
	switch s.values[l] {
	case isTrue:
		s.openLevel(0)
	case unassigned:
		s.openLevel(l)
	default:
		guards := s.assumptions[:s.theories.guards]
		s.failed = slices.DeleteFunc(s.decisionsBehind([]Lit{l}, []Lit{l}), func(blamed Lit) bool {
			return slices.Contains(guards, blamed)
		})
		return false
	}
	return true
}

// decisionsBehind appends to out the decisions from which the values of lits
// follow. All of lits are assigned.
func (s *Solver) decisionsBehind(lits, out []Lit) []Lit {
	a := &s.analysis
	visit := func(lits []Lit) {
		for _, l := range lits {
			if v := l.Var(); a.marks[v] == 0 && s.assigned[v].level > 0 {
				a.marks[v] = seen
				a.seen = append(a.seen, v)
			}
		}
	}
	visit(lits)
	var pair [1]Lit
	for i := 0; i < len(a.seen); i++ {
		if v := a.seen[i]; s.assigned[v].reason == decided {
			out = append(out, s.levels[s.assigned[v].level].decision)
		} else {
			visit(s.reasonLits(v, &pair))
		}
	}
	s.ticks += int64(len(a.seen))
	a.clear()
	return out
}
