package sat_test

import (
	"context"
	"fmt"
	"strings"

	"acorn-solve/sat"
)

func Example() {
	solver := sat.New()
	rain, umbrella := solver.NewLit(), solver.NewLit()
	solver.AddClause(rain.Not(), umbrella) // rain implies an umbrella
	solver.AddClause(rain)

	fmt.Println(solver.Solve(context.Background()), solver.Value(umbrella))
	// Output: SATISFIABLE true
}

func ExampleSolver_FailedAssumptions() {
	solver := sat.New()
	a, b, c := solver.NewLit(), solver.NewLit(), solver.NewLit()
	solver.AddClause(a.Not(), c.Not())

	fmt.Println(solver.Solve(context.Background(), a, b, c), solver.FailedAssumptions())
	fmt.Println(solver.Solve(context.Background(), a, b)) // assumptions last for one call
	// Output:
	// UNSATISFIABLE [3 1]
	// SATISFIABLE
}

func ExampleWithProof() {
	var proof strings.Builder
	solver := sat.New(sat.WithProof(&proof))
	a, b := solver.NewLit(), solver.NewLit()
	solver.AddClause(a, b)
	solver.AddClause(a, b.Not())
	solver.AddClause(a.Not(), b)
	solver.AddClause(a.Not(), b.Not())

	fmt.Println(solver.Solve(context.Background()), solver.ProofError())
	fmt.Print(proof.String())
	// Output:
	// UNSATISFIABLE <nil>
	// -2 0
	// 0
}
