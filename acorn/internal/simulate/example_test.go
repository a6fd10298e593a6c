package simulate_test

import (
	"context"
	"fmt"

	"acorn-solve/acorn/internal/network"
	"acorn-solve/acorn/internal/simulate"
)

func ExampleReplay() {
	// Router 0 announces to 1 and 2, and those announce to each other.
	n := network.New(3, []int32{0, 0, 1, 2}, []int32{1, 2, 2, 1})
	p := network.NewProblem(n, network.Check{})
	detour := network.State{Via: []int32{network.None, n.Edge(0, 1), n.Edge(1, 2)}}
	routing, err := simulate.Replay(context.Background(), p, detour)
	fmt.Println(routing.Path(2), routing.Mistakes, err)
	// Output: [0 1 2] [{2 pathlen}] <nil>
}
