package network_test

import (
	"fmt"

	"acorn-solve/acorn/internal/network"
)

func Example() {
	n := network.New(3, []int32{1, 0, 0, 0}, []int32{2, 2, 1, 2}) // one edge is given twice
	fmt.Println(n.Senders, n.Receivers, n.Edge(1, 2), n.Edge(2, 1) == network.None)
	// Output: [0 0 1] [1 2 2] 2 true
}
