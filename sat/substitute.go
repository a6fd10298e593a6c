package sat

import "slices"

// Literals on a cycle of binary clauses are equivalent. Substitution keeps one
// of each class, which shrinks the formula and merges clauses that differed
// only in the name of a signal.

func (s *Solver) substituteEquivalents() {
	classes := s.implicationCycles()
	representative := make([]Lit, len(s.values))
	var replaced []Lit
	for _, class := range classes {
		// The class of the negations is handled with this one.
		leader := slices.Min(class)
		if slices.Contains(class, leader.Not()) {
			s.addAtRoot([]Lit{leader}, true)
			return
		}
		if leader.Negated() {
			continue
		}
		if i := slices.IndexFunc(class, s.isFrozen); i >= 0 {
			leader = class[i]
		}
		for _, l := range class {
			if l != leader && !s.isFrozen(l) {
				representative[l], representative[l.Not()] = leader, leader.Not()
				replaced = append(replaced, l)
			}
		}
	}
	if len(replaced) == 0 {
		return
	}

	s.detach()
	for _, l := range replaced {
		s.stats.Substituted++
		s.beginRemoval(l.Var())
		for _, side := range [2]Lit{l, l.Not()} {
			link := []Lit{side, representative[side.Not()]}
			s.proof.add(link)
			s.removed.keep(link)
		}
	}
	s.rewriteClauses(representative)
	s.attach()
}

func (s *Solver) isFrozen(l Lit) bool { return s.state[l.Var()]&frozen != 0 }

func (s *Solver) rewriteClauses(representative []Lit) {
	var rewritten []Lit
	for c, end := firstClause, s.clauses.end(); c < end; c = s.clauses.next(c) {
		lits := s.clauses.lits(c)
		if s.clauses.is(c, garbage) || !slices.ContainsFunc(lits, func(l Lit) bool { return representative[l] != 0 }) {
			continue
		}
		rewritten = rewritten[:0]
		for _, l := range lits {
			if representative[l] != 0 {
				l = representative[l]
			}
			rewritten = append(rewritten, l)
		}
		if kept, needed := s.normalize(rewritten); needed {
			s.replace(c, kept)
		} else {
			s.clauses.discard(c)
		}
	}
}

// implicationCycles returns the strongly connected components, of more than one
// literal, in the graph of binary clauses. It is Tarjan's algorithm with an
// explicit stack.
func (s *Solver) implicationCycles() (classes [][]Lit) {
	const finished = 1<<31 - 1
	type frame struct {
		lit         Lit
		order, next int32
	}
	low := make([]int32, len(s.values))
	var path []frame
	var open []Lit
	var clock int32
	enter := func(l Lit) {
		clock++
		low[l] = clock
		path, open = append(path, frame{l, clock, 0}), append(open, l)
	}
	for root := Lit(2); int(root) < len(low); root++ {
		if low[root] == 0 && s.isOpen(root.Var()) {
			enter(root)
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			if watches := s.watches.of(top.lit.Not()); int(top.next) < len(watches) {
				switch w := watches[top.next]; {
				case w.clause != noClause || s.values[w.blocker] != unassigned:
					top.next++
				case low[w.blocker] == 0:
					enter(w.blocker)
				default:
					low[top.lit] = min(low[top.lit], low[w.blocker])
					top.next++
				}
				continue
			}
			if low[top.lit] == top.order {
				start := len(open) - 1
				for open[start] != top.lit {
					start--
				}
				for _, l := range open[start:] {
					low[l] = finished
				}
				if len(open)-start > 1 {
					classes = append(classes, slices.Clone(open[start:]))
				}
				open = open[:start]
			}
			path = path[:len(path)-1]
		}
	}
	return classes
}
