package topology_test

import (
	"fmt"

	"acorn-solve/acorn/internal/topology"
)

func ExampleNewFatTree() {
	tree, err := topology.NewFatTree(4, topology.ValleyFree, false, 0, 0)
	fmt.Println(tree.Routers, "routers,", len(tree.Senders)/2, "links", err)
	// Output: 20 routers, 32 links <nil>
}
