package verify

import (
	"acorn-solve/acorn/internal/analysis"
	"acorn-solve/acorn/internal/encode"
	"acorn-solve/graphtheory"
	"acorn-solve/sat"
)

// session is a formula in a solver.
type session struct {
	*verifier
	solver   *sat.Solver
	formula  *encode.Formula
	graphs   []*graphtheory.Graph
	narrowed bool
	counted  sat.Stats // the part of the solver's work that is in the stats
}

func (v *verifier) newSession(facts *analysis.Result, inside []bool) (s *session, err error) {
	defer v.begin(Encode)()
	s = &session{verifier: v, solver: sat.New()}
	if s.formula, err = encode.New(v.ctx, s, facts, inside); err != nil {
		return nil, err
	}
	for _, graph := range s.graphs {
		graph.Seal()
	}
	// Starting from a real state, the solver strays only as far as the
	// violation needs, so its counterexample is often real too.
	if v.base != nil {
		for _, chosen := range s.formula.Choices(v.base.State) {
			s.solver.Prefer(chosen)
		}
	}
	return s, nil
}

// NewLit is part of encode.Backend. False means no failure, no tie and the
// lowest number, which are the guesses that cause the least trouble.
func (s *session) NewLit() sat.Lit {
	l := s.solver.NewLit()
	s.solver.SetPhase(l.Not())
	return l
}

// AddClause is part of encode.Backend.
func (s *session) AddClause(lits ...sat.Lit) { s.solver.AddClause(lits...) }

// NewForest is part of encode.Backend.
func (s *session) NewForest(nodes int) encode.Forest {
	graph := graphtheory.New(s.solver, nodes)
	graph.RequireOneParent()
	s.graphs = append(s.graphs, graph)
	return graph
}

func (s *session) solve(assumptions ...sat.Lit) sat.Status {
	defer s.begin(Solve)()
	status := s.solver.Solve(s.ctx, assumptions...)
	now := s.solver.Stats()
	s.stats.Variables += now.Variables - s.counted.Variables
	s.stats.Clauses += now.Clauses - s.counted.Clauses
	s.stats.Conflicts += now.Conflicts - s.counted.Conflicts
	s.propagations += now.Propagations - s.counted.Propagations
	s.counted = now
	return status
}

// findViolation reports whether a target can hold under some assumptions.
func (s *session) findViolation(target sat.Lit, assumptions []sat.Lit) (found bool, err error) {
	for assumptions = append(assumptions, target); err == nil; {
		s.solver.SetConflictBudget(s.turnLength())
		switch status := s.solve(assumptions...); {
		case status == sat.Unsatisfiable && len(assumptions) == 1:
			s.solver.AddClause(target.Not())
			return false, nil
		case status != sat.Unknown:
			return status == sat.Satisfiable, nil
		case s.narrowed:
			err = s.endTurn()
		default:
			err = s.narrow()
		}
	}
	return false, err
}

func (s *session) narrow() error {
	defer s.begin(Solve)()
	s.narrowed = true
	s.formula.Narrow(s.ctx, s.solver.Refutes)
	return s.ctx.Err()
}
