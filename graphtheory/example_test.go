package graphtheory_test

import (
	"context"
	"fmt"

	"acorn-solve/graphtheory"
	"acorn-solve/sat"
)

func Example() {
	ctx, solver := context.Background(), sat.New()
	g := graphtheory.New(solver, 4)
	g.AddEdge(0, 1)
	bridge := g.AddEdge(1, 3)
	solver.AddClause(g.Reaches(0, 3))
	fmt.Println(solver.Solve(ctx), g.Path(0, 3))

	// What if the bridge is out?
	fmt.Println(solver.Solve(ctx, bridge.Not()))

	// Build a detour, and ask again.
	g.AddEdge(1, 2)
	g.AddEdge(2, 3)
	fmt.Println(solver.Solve(ctx, bridge.Not()), g.Path(0, 3))
	// Output:
	// SATISFIABLE [0 1 3]
	// UNSATISFIABLE
	// SATISFIABLE [0 1 2 3]
}

func ExampleGraph_WithinDistance() {
	solver := sat.New()
	g := graphtheory.New(solver, 3)
	g.AddWeightedEdge(0, 2, 10)
	g.AddWeightedEdge(0, 1, 3)
	g.AddWeightedEdge(1, 2, 4)
	g.Seal()

	fmt.Println(solver.Solve(context.Background(), g.WithinDistance(0, 2, 7)), g.LightestPath(0, 2))
	// Output: SATISFIABLE [0 1 2]
}

func ExampleGraph_FlowAtLeast() {
	solver := sat.New()
	g := graphtheory.New(solver, 2)
	thin, thick := g.AddWeightedEdge(0, 1, 2), g.AddWeightedEdge(0, 1, 5)
	solver.AddClause(thin.Not(), thick.Not()) // there is money for one pipe

	fmt.Println(solver.Solve(context.Background(), g.FlowAtLeast(0, 1, 4)), solver.Value(thick))
	fmt.Println(solver.Solve(context.Background(), g.FlowAtLeast(0, 1, 6)))
	// Output:
	// SATISFIABLE true
	// UNSATISFIABLE
}
