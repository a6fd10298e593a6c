package analysis_test

import (
	"context"
	"fmt"

	"acorn-solve/acorn/internal/analysis"
	"acorn-solve/acorn/internal/network"
)

func ExampleRun() {
	// Router 0 announces to 1 and 2, and those announce to each other.
	n := network.New(3, []int32{0, 0, 1, 2}, []int32{1, 2, 2, 1})
	p := network.NewProblem(n, network.Check{Property: network.Property{Kind: network.Determinism}})
	for _, level := range []network.Level{network.AnyLevel, network.PathLenLevel} {
		facts, _ := analysis.Run(context.Background(), p, level)
		fmt.Println(level, facts.Live, facts.Suspects)
	}
	// Output:
	// any [true true true true] [1 2]
	// pathlen [true true false false] []
}
