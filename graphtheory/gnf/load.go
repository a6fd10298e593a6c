package gnf

import (
	"context"
	"math"

	"acorn-solve/graphtheory"
	"acorn-solve/internal/dimacstext"
	"acorn-solve/sat"
)

// Mapping relates a file's variables to a solver's literals.
type Mapping struct{ lits table[sat.Lit] }

// Lit returns the literal of a variable. It may be zero for one that the file
// never uses, which [sat.Solver.Value] takes as false.
func (m *Mapping) Lit(variable int) sat.Lit {
	if variable < 1 || variable > math.MaxInt32 {
		return 0
	}
	return m.lits.get(int32(variable))
}

// AddTo adds the graphs and clauses to a solver, on fresh variables. It fails
// only if ctx is done.
func (p *Problem) AddTo(ctx context.Context, solver *sat.Solver) (*Mapping, error) {
	const pollEvery = 1 << 16
	mentions := len(p.clauses.Literals)
	for _, g := range p.graphs {
		mentions += len(g.edges) + len(g.atoms)
	}
	m := &Mapping{newTable[sat.Lit](p.clauses.Highest+1, mentions)}
	bind := func(variable int32, l sat.Lit) {
		if known := m.lits.get(variable); known != 0 {
			solver.AddClause(known, l.Not())
			solver.AddClause(known.Not(), l)
		} else {
			m.lits.set(variable, l)
		}
	}
	for _, g := range p.graphs {
		if err := p.addGraph(ctx, solver, g, bind); err != nil {
			return nil, err
		}
	}

	lit := func(variable int32) sat.Lit {
		l := m.lits.get(variable)
		if l == 0 {
			l = solver.NewLit()
			m.lits.set(variable, l)
		}
		return l
	}
	// The numbering hints at the formula's structure, so keep its order.
	for variable := 1; variable < len(m.lits.dense); variable++ {
		if lit(int32(variable)); variable%pollEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	demands := p.separateDemands(solver, m, mentions)
	err := dimacstext.Feed(ctx, &p.clauses, func(number int32) sat.Lit {
		variable := max(number, -number)
		l := demands.get(variable)
		if l == 0 {
			l = lit(variable)
		}
		if number < 0 {
			return l.Not()
		}
		return l
	}, solver.AddClause)
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (p *Problem) addGraph(ctx context.Context, solver *sat.Solver, g *graph, bind func(int32, sat.Lit)) error {
	symbolic := graphtheory.New(solver, 0)
	numbers := newTable[int](int(g.nodes), 2*(len(g.edges)+len(g.atoms))) // plus one
	for n := range numbers.dense {
		numbers.dense[n] = symbolic.AddNode() + 1
	}
	node := func(n int32) int {
		if numbers.get(n) == 0 {
			numbers.set(n, symbolic.AddNode()+1)
		}
		return numbers.get(n) - 1
	}
	for _, e := range g.edges {
		bind(e.variable, symbolic.AddWeightedEdge(node(e.from), node(e.to), int64(e.weight)))
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	symbolic.Seal()
	for _, a := range g.atoms {
		var l sat.Lit
		switch a.predicate {
		case "reach":
			l = symbolic.Reaches(node(a.from), node(a.to))
		case "distance":
			l = symbolic.WithinHops(node(a.from), node(a.to), int(max(-1, min(a.bound, maxNodes))))
		case "weighted_distance":
			l = symbolic.WithinDistance(node(a.from), node(a.to), a.bound)
		case "maximum_flow":
			l = symbolic.FlowAtLeast(node(a.from), node(a.to), a.bound)
		default:
			l = symbolic.Acyclic()
		}
		bind(a.variable, l)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	if g.wouldGainAsForest() && p.impliesOneParent(g) {
		symbolic.RequireOneParent()
	}
	return nil
}

// table maps the numbers in a file to values. It is a slice unless the numbers
// are sparse: one mention of a huge number must not cost huge memory.
type table[T any] struct {
	dense  []T
	sparse map[int32]T
}

func newTable[T any](size, mentions int) table[T] {
	if size <= 4*mentions+64 {
		return table[T]{dense: make([]T, size)}
	}
	return table[T]{sparse: map[int32]T{}}
}

func (t *table[T]) get(key int32) T {
	if int(key) < len(t.dense) {
		return t.dense[key]
	}
	return t.sparse[key]
}

func (t *table[T]) set(key int32, value T) {
	if int(key) < len(t.dense) {
		t.dense[key] = value
	} else {
		t.sparse[key] = value
	}
}
