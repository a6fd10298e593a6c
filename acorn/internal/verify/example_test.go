package verify_test

import (
	"context"
	"fmt"

	"acorn-solve/acorn/internal/network"
	"acorn-solve/acorn/internal/verify"
)

func ExampleRun() {
	// Router 0 announces to 1 and 2, and those announce to each other.
	n := network.New(3, []int32{0, 0, 1, 2}, []int32{1, 2, 2, 1})
	p := network.NewProblem(n, network.Check{Property: network.Property{Kind: network.MaxPathLen, Src: 2, Max: 1}})
	outcome, stats, err := verify.Run(context.Background(), p, verify.Options{Auto: true})
	fmt.Println(verify.VerdictNames[outcome.Verdict], "at", outcome.Level, "after", stats.Refinements, "refinement", err)
	// Output: holds at pathlen after 1 refinement <nil>
}
