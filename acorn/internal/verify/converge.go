package verify

import (
	"context"

	"acorn-solve/acorn/internal/network"
	"acorn-solve/acorn/internal/simulate"
	"acorn-solve/sat"
)

// RealState returns a real state of the base environment, or nil if there is none.
func RealState(ctx context.Context, p *network.Problem) (*simulate.Routing, error) {
	return (&verifier{job: &job{ctx: ctx}}).realState(p, network.Conditions{})
}

// realState keeps the externals silent.
func (v *verifier) realState(p *network.Problem, conditions network.Conditions) (*simulate.Routing, error) {
	if routing, err := v.settle(p, conditions); routing != nil || err != nil {
		return routing, err
	}
	// A silent external is the same as a failed router.
	fixed := network.Check{Dest: p.Dest, Origins: p.Origins, Property: network.Property{Kind: network.Convergence}}
	fixed.Failures = p.With(conditions.Failures).With(network.Failures{FailedRouters: p.Externals})
	facts, err := v.analyse(network.NewProblem(p.Network, fixed), network.FullLevel)
	if err != nil {
		return nil, err
	}
	s, err := v.newSession(facts, nil)
	if err != nil {
		return nil, err
	}
	if status := s.solve(); status != sat.Satisfiable {
		return nil, v.ctx.Err()
	}
	state := s.formula.Decode(s.solver.Value)[0]
	state.Conditions = conditions
	return v.replay(p, state, network.FullLevel)
}

// alwaysConverges reports whether a ranking gives every environment a real state.
func (v *verifier) alwaysConverges(p *network.Problem) bool {
	if v.lowest == nil && !v.plain {
		if _, err := v.analyse(p, network.AnyLevel); err != nil {
			return false
		}
	}
	return v.choices() != nil && len(v.graph.Disputed()) == 0
}

// converge looks for failures that leave no real state, given one for none.
//
// A real state stays one when a link fails that nobody chose. Nor do choices
// matter that are downstream of every dispute: whatever is settled above them
// settles them.
func (v *verifier) converge(p *network.Problem) (Outcome, error) {
	holds := Outcome{Verdict: Holds, Level: v.level}
	if !p.HasBudget() || v.alwaysConverges(p) {
		return holds, nil
	}
	routers := make([]int32, p.Routers)
	for i := range routers {
		routers[i] = int32(i)
	}
	if v.graph != nil {
		routers = v.graph.Cone(v.graph.Disputed()).Routers()
	}
	b := newBranching(p)
	b.examine = func(_ []int32, rest func(int32, []int32)) (Outcome, error) {
		routing, err := v.realState(p, b.conditions())
		if routing == nil {
			return Outcome{Verdict: Diverges, Level: v.level, Diverging: new(b.conditions().Failures)}, err
		}
		var chosen []int32
		for _, router := range routers {
			if edge := routing.State.Via[router]; edge != network.None {
				chosen = append(chosen, edge)
			}
		}
		rest(p.Dest, chosen)
		return holds, nil
	}
	return b.explore([]int32{p.Dest})
}
