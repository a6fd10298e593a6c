package encode

import (
	"slices"

	"acorn-solve/sat"
)

// builder makes clauses and gates. It folds constants, which is how the facts
// from the analysis shrink the formula, and it shares equal small gates.
type builder struct {
	Backend
	yes, no sat.Lit
	gates   map[[3]sat.Lit]sat.Lit
	scratch []sat.Lit
}

func newBuilder(backend Backend) *builder {
	yes := backend.NewLit()
	backend.AddClause(yes)
	return &builder{Backend: backend, yes: yes, no: yes.Not(), gates: map[[3]sat.Lit]sat.Lit{}}
}

func (b *builder) truth(value bool) sat.Lit {
	if value {
		return b.yes
	}
	return b.no
}

func (b *builder) clause(lits ...sat.Lit) {
	b.scratch = b.scratch[:0]
	for _, l := range lits {
		if l == b.yes {
			return
		}
		if l != b.no {
			b.scratch = append(b.scratch, l)
		}
	}
	b.AddClause(b.scratch...)
}

// sameWhen requires x and y to be equal under a condition.
func (b *builder) sameWhen(condition, x, y sat.Lit) {
	b.clause(condition.Not(), x.Not(), y)
	b.clause(condition.Not(), x, y.Not())
}

// simplified returns the conjuncts that matter, or false if one is false.
func (b *builder) simplified(conjuncts []sat.Lit) ([]sat.Lit, bool) {
	if slices.Contains(conjuncts, b.no) {
		return nil, false
	}
	return slices.DeleteFunc(conjuncts, func(l sat.Lit) bool { return l == b.yes }), true
}

// and may reorder its arguments.
func (b *builder) and(lits ...sat.Lit) sat.Lit {
	lits, possible := b.simplified(lits)
	slices.Sort(lits)
	lits = slices.Compact(lits)
	switch {
	case !possible || len(lits) == 2 && lits[0] == lits[1].Not():
		return b.no
	case len(lits) == 0:
		return b.yes
	case len(lits) == 1:
		return lits[0]
	}
	key := [3]sat.Lit{lits[0], lits[1]}
	if gate, known := b.gates[key]; known && len(lits) == 2 {
		return gate
	}
	gate := b.NewLit()
	if len(lits) == 2 {
		b.gates[key] = gate
	}
	for _, l := range lits {
		b.clause(gate.Not(), l)
	}
	b.clause(append(negated(lits), gate)...)
	return gate
}

func (b *builder) or(lits ...sat.Lit) sat.Lit { return b.and(negated(lits)...).Not() }

func negated(lits []sat.Lit) []sat.Lit {
	result := make([]sat.Lit, len(lits), len(lits)+1)
	for i, l := range lits {
		result[i] = l.Not()
	}
	return result
}

func (b *builder) choose(condition, then, otherwise sat.Lit) sat.Lit {
	switch {
	case condition == b.yes || then == otherwise:
		return then
	case condition == b.no:
		return otherwise
	case then == b.yes:
		return b.or(condition, otherwise)
	case then == b.no:
		return b.and(condition.Not(), otherwise)
	case otherwise == b.yes || otherwise == b.no:
		return b.choose(condition.Not(), otherwise, then)
	}
	key := [3]sat.Lit{condition, then, otherwise}
	gate, known := b.gates[key]
	if !known {
		gate = b.NewLit()
		b.gates[key] = gate
		b.sameWhen(condition, gate, then)
		b.sameWhen(condition.Not(), gate, otherwise)
		b.clause(then.Not(), otherwise.Not(), gate)
		b.clause(then, otherwise, gate.Not())
	}
	return gate
}

func (b *builder) xor(x, y sat.Lit) sat.Lit {
	if x == y || x == y.Not() {
		return b.truth(x != y)
	}
	return b.choose(x, y.Not(), y)
}

// term is a conjunction; unused places hold true.
type term [3]sat.Lit

// impliedBy returns a literal that any of the terms makes true. That is half a
// gate, and enough for one that is only ever a premise.
func (b *builder) impliedBy(terms ...term) sat.Lit {
	terms = slices.DeleteFunc(terms, func(t term) bool { return slices.Contains(t[:], b.no) })
	if len(terms) == 0 {
		return b.no
	}
	if only := terms[0]; len(terms) == 1 {
		if lits, _ := b.simplified(only[:]); len(lits) < 2 {
			return b.and(lits...)
		}
	}
	result := b.NewLit()
	for _, t := range terms {
		b.clause(t[0].Not(), t[1].Not(), t[2].Not(), result)
	}
	return result
}
