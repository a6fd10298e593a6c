package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"acorn-solve/graphtheory/gnf"
	"acorn-solve/internal/testkit/reference"
	"acorn-solve/sat"
	"acorn-solve/sat/dimacs"
)

// fuzzInstance grows graphs and clauses between calls of Solve, and compares each
// answer with brute force, through the API and through a GNF file.
func fuzzInstance(d *draws, c *testCase) error {
	const mostChoices, mostVariables = 11, 50
	ctx, cancel := d.context()
	defer cancel()
	solver, in := sat.New(sat.WithSeed(uint64(d.below(3)))), &reference.Instance{}
	graphs := []*twinGraph{newTwinGraph(d, solver, in)}
	if d.oneIn(4) {
		graphs = append(graphs, newTwinGraph(d, solver, in))
	}
	var assumptions []sat.Lit
	whole := func() *reference.Instance {
		clauses := slices.Concat(in.Clauses, units(assumptions), graphs[0].parentClauses(), graphs[len(graphs)-1].parentClauses())
		return &reference.Instance{Variables: int(solver.Stats().Variables), Clauses: clauses, Graphs: in.Graphs}
	}
	c.file = func() string { return whole().String() }

	var free []int
	lits, choices := []sat.Lit{graphs[0].addAtom(d)}, 0
	for solver.Stats().Variables < mostVariables && d.more(60) {
		switch g, action := pick(d, graphs...), d.below(32); {
		case action < 12 && choices < mostChoices && !g.sealed:
			lits, choices = append(lits, g.addEdge(d)), choices+1
		case action < 16:
			lits = append(lits, g.addAtom(d))
		case action == 16 && choices < mostChoices:
			lits, choices = append(lits, solver.NewLit()), choices+1
			free = append(free, lits[len(lits)-1].Int())
		case action == 17 && d.oneIn(2):
			g.seal()
		case action == 18 && d.oneIn(3):
			g.requireOneParent()
		case action == 19 && d.oneIn(2):
			g.plain.Nodes = g.symbolic.AddNode() + 1
		case action < 27:
			clause := drawLits(d, lits, pick(d, 3, 3, 2, 2, 2, 4, 3, 1))
			solver.AddClause(clause...)
			in.AddClause(ints(clause)...)
		default:
			assumptions = drawLits(d, lits, d.below(5))
			models := slices.DeleteFunc(worlds(free, graphs...), func(w world) bool { return !w.satisfies(in.Clauses...) })
			status := solver.Solve(ctx, assumptions...)
			if err := errors.Join(checkAnswer(solver, status, assumptions, whole(), models), checkWitness(d, g, solver, status)); err != nil {
				return err
			}
			if fromFile, err := solveFile(ctx, whole()); err != nil || fromFile != status {
				return errors.Join(err, fmt.Errorf("as a file it is %v, and not %v", fromFile, status))
			}
		}
	}
	return nil
}

// checkAnswer takes the instance with the assumptions, and its models without.
func checkAnswer(solver *sat.Solver, status sat.Status, assumptions []sat.Lit, in *reference.Instance, models []world) error {
	switch status {
	case sat.Satisfiable:
		return in.Check(func(variable int) bool { return solver.Value(sat.Var(variable).Lit()) })
	case sat.Unknown:
		return errors.New("the solver gave no answer")
	}
	failed := solver.FailedAssumptions()
	if slices.ContainsFunc(failed, func(l sat.Lit) bool { return !slices.Contains(assumptions, l) }) {
		return fmt.Errorf("the failed assumptions %v are not among %v", failed, assumptions)
	}
	if blamed := units(failed); slices.ContainsFunc(models, func(w world) bool { return w.satisfies(blamed...) }) {
		return fmt.Errorf("unsatisfiable under %v, but there is a model", failed)
	}
	return nil
}

func checkWitness(d *draws, g *twinGraph, solver *sat.Solver, status sat.Status) error {
	if status != sat.Satisfiable {
		return nil
	}
	from, to, weighted := d.below(g.plain.Nodes), d.below(g.plain.Nodes), d.oneIn(2)
	path := g.symbolic.Path(from, to)
	if weighted {
		path = g.symbolic.LightestPath(from, to)
	}
	present := func(variable int) bool { return solver.Value(sat.Var(variable).Lit()) }
	// The edges along the path must be enough for the same distance.
	along := func(variable int) bool {
		e := g.plain.Edges[slices.IndexFunc(g.plain.Edges, func(e reference.Edge) bool { return e.Variable == variable })]
		at := slices.Index(path, e.From)
		return present(variable) && at >= 0 && at+1 < len(path) && path[at+1] == e.To
	}
	want := g.plain.Under(present).Distance(from, to, weighted)
	if (path == nil) != (want == reference.Infinite) || g.plain.Under(along).Distance(from, to, weighted) != want {
		return fmt.Errorf("%v is not a shortest path from %d to %d", path, from, to)
	}
	return nil
}

// solveFile goes through the GNF reader, and checks the model.
func solveFile(ctx context.Context, in *reference.Instance) (sat.Status, error) {
	problem, err := gnf.Read(ctx, strings.NewReader(in.String()), dimacs.Options{})
	if err != nil {
		return sat.Unknown, err
	}
	return solveProblem(ctx, problem, in)
}

func solveProblem(ctx context.Context, problem *gnf.Problem, in *reference.Instance) (sat.Status, error) {
	solver := sat.New()
	mapping, err := problem.AddTo(ctx, solver)
	if err != nil {
		return sat.Unknown, err
	}
	status := solver.Solve(ctx)
	if status == sat.Satisfiable {
		return status, in.Check(func(variable int) bool { return solver.Value(mapping.Lit(variable)) })
	}
	return status, ctx.Err()
}
