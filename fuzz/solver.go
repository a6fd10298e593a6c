package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"acorn-solve/internal/testkit/reference"
	"acorn-solve/sat"
)

// solverModel is a solver beside the list of all its formula's models.
type solverModel struct {
	solver *sat.Solver
	in     reference.Instance
	lits   []sat.Lit
	models []world
}

// fuzzSolver calls the solver's API in any order, with and without a theory. It
// checks models, failed assumptions and, with no theory, the proof.
func fuzzSolver(d *draws, c *testCase) error {
	const mostVariables = 14
	ctx, cancel := d.context()
	defer cancel()
	var proof strings.Builder
	m := &solverModel{solver: sat.New(sat.WithSeed(uint64(d.below(4))), sat.WithProof(&proof)), models: []world{0}}
	c.file = m.in.String
	for range 3 + d.below(mostVariables-2) {
		m.addVariable()
	}
	withTheory := d.oneIn(3)
	for len(m.models) > 0 && d.more(200) {
		switch action := d.below(64); {
		case action < 44:
			m.addClause(drawLits(d, m.lits, pick(d, 3, 3, 3, 4, 4, 4, 5, 2, 3, 4, 3, 4, 3, 4, 3, 2))...)
		case action < 47:
			m.addGate(d)
		case action == 47 && len(m.lits) < mostVariables:
			m.addVariable()
		case action == 48 && d.oneIn(4):
			m.addClause(drawLits(d, m.lits, 1)...)
		case action == 49:
			pick(d, m.solver.Prefer, m.solver.SetPhase)(drawLits(d, m.lits, 1)[0])
		case action == 50 && withTheory:
			m.addTheory(d)
		case action == 51:
			m.solver.SetConflictBudget(int64(d.below(4)))
			m.solver.Solve(ctx, drawLits(d, m.lits, d.below(3))...)
			m.solver.SetConflictBudget(-1)
		case action == 52:
			if err := m.probe(d.below(40), drawLits(d, m.lits, d.below(4))); err != nil {
				return err
			}
		case action > 57:
			if err := m.solve(ctx, drawLits(d, m.lits, d.below(4))); err != nil {
				return err
			}
		}
	}
	if err := m.solve(ctx, nil); err != nil || len(m.models) > 0 || withTheory {
		return err
	}
	return errors.Join(m.solver.ProofError(), m.in.CheckProof(proof.String()))
}

func (m *solverModel) solve(ctx context.Context, assumptions []sat.Lit) error {
	assumed := &reference.Instance{Clauses: slices.Concat(m.in.Clauses, units(assumptions))}
	return checkAnswer(m.solver, m.solver.Solve(ctx, assumptions...), assumptions, assumed, m.models)
}

func (m *solverModel) probe(effort int, lits []sat.Lit) error {
	hasAll := func(w world) bool {
		return !slices.ContainsFunc(lits, func(l sat.Lit) bool { return w>>l.Var()&1 == 1 == l.Negated() })
	}
	if m.solver.Refutes(effort, lits...) && slices.ContainsFunc(m.models, hasAll) {
		return fmt.Errorf("%v were refuted, but have a model", lits)
	}
	return nil
}

func (m *solverModel) addVariable() {
	m.lits = append(m.lits, m.solver.NewLit())
	variable := m.in.NewVariable()
	for _, w := range m.models {
		m.models = append(m.models, w|1<<variable)
	}
}

func (m *solverModel) addClause(lits ...sat.Lit) {
	m.solver.AddClause(lits...)
	m.require(ints(lits))
}

func (m *solverModel) require(clause []int) {
	var positive, negative world
	for _, literal := range clause {
		if literal > 0 {
			positive |= 1 << literal
		} else {
			negative |= 1 << -literal
		}
	}
	m.in.AddClause(clause...)
	m.models = slices.DeleteFunc(m.models, func(w world) bool { return w&positive == 0 && ^w&negative == 0 })
}

// addGate gives elimination and substitution the structure that they look for.
func (m *solverModel) addGate(d *draws) {
	l := drawLits(d, m.lits, 4)
	switch d.below(3) {
	case 0:
		m.addClause(l[0], l[1].Not())
		m.addClause(l[0].Not(), l[1])
	case 1:
		m.addClause(l[0].Not(), l[1])
		m.addClause(l[0].Not(), l[2])
		m.addClause(l[0], l[1].Not(), l[2].Not())
	default:
		m.addClause(l[1].Not(), l[0].Not(), l[2])
		m.addClause(l[1].Not(), l[0], l[2].Not())
		m.addClause(l[1], l[0].Not(), l[3])
		m.addClause(l[1], l[0], l[3].Not())
	}
}

func (m *solverModel) addTheory(d *draws) {
	t := &atMostOne{lazy: d.oneIn(2)}
	for _, l := range drawLits(d, m.lits, 3) {
		if !slices.ContainsFunc(t.lits, func(other sat.Lit) bool { return other.Var() == l.Var() }) {
			for _, other := range t.lits {
				m.require([]int{-l.Int(), -other.Int()})
			}
			t.lits = append(t.lits, l)
		}
	}
	t.host = m.solver.Attach(t)
	for key, l := range t.lits {
		t.host.Observe(l, int32(key))
	}
}

// atMostOne is a small theory. A lazy one objects only to a complete
// assignment, so its conflicts lie far below the current level.
type atMostOne struct {
	host  sat.Host
	lits  []sat.Lit
	lazy  bool
	heard []int32 // the key of each true literal, or -1 for a false one
}

func (t *atMostOne) Begin()             {}
func (t *atMostOne) Backtrack(kept int) { t.heard = t.heard[:kept] }
func (t *atMostOne) Suggest() sat.Lit   { return t.lits[0] }

func (t *atMostOne) Assign(key int32, value bool) {
	if !value {
		key = -1
	}
	t.heard = append(t.heard, key)
}

func (t *atMostOne) Propagate(complete bool) {
	for _, key := range t.heard {
		for other := 0; key >= 0 && (complete || !t.lazy) && other < len(t.lits); other++ {
			if other != int(key) && !t.host.Imply(t.lits[other].Not(), key) {
				return
			}
		}
	}
}

func (t *atMostOne) Explain(key int32, because []sat.Lit) []sat.Lit {
	return append(because, t.lits[key])
}
