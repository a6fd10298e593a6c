package dimacs_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"acorn-solve/sat"
	"acorn-solve/sat/dimacs"
)

func Example() {
	ctx, solver := context.Background(), sat.New()
	formula, err := dimacs.Read(ctx, strings.NewReader("p cnf 2 2\n1 2 0\n-1 0\n"), dimacs.Options{Name: "small.cnf"})
	if err != nil {
		log.Fatal(err)
	}
	if err := formula.AddTo(ctx, solver); err != nil {
		log.Fatal(err)
	}
	fmt.Println(solver.Solve(ctx), solver.Value(sat.Var(2).Lit()))
	// Output: SATISFIABLE true
}
