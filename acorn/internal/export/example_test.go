package export_test

import (
	"context"
	"log"
	"os"

	"acorn-solve/acorn/internal/analysis"
	"acorn-solve/acorn/internal/export"
	"acorn-solve/acorn/internal/network"
)

func ExampleWrite() {
	n := network.New(2, []int32{0}, []int32{1})
	p := network.NewProblem(n, network.Check{Property: network.Property{Kind: network.ReachAllSrc}})
	if err := export.Write(context.Background(), os.Stdout, analysis.Plain(p, network.AnyLevel), export.GNF); err != nil {
		log.Fatal(err)
	}
	// Output:
	// c acorn-solve: satisfiable exactly when a state that is stable at level any violates reach-allsrc, whether or not a real state exists.
	// p cnf 3 4
	// 1 0
	// 3 0
	// -3 2 0
	// -3 0
	// digraph int 3 1 0
	// edge 0 0 1 2
	// reach 0 0 1 3
}
