package digraph_test

import (
	"fmt"

	"acorn-solve/internal/digraph"
)

func ExampleDominators() {
	tails, heads := []int32{0, 1, 1, 2, 3}, []int32{1, 2, 3, 4, 4} // a stem, then a diamond
	out, in := digraph.NewAdjacency(5, tails, heads), digraph.NewAdjacency(5, heads, tails)
	var tree digraph.Dominators
	tree.Compute(&out, &in, []int32{0}, func(int32) bool { return true })
	fmt.Println(tree.Immediate(4), tree.Dominates(2, 4))
	// Output: 1 false
}
