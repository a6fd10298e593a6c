package main

import (
	"fmt"
	"slices"
)

func Example_shrink() {
	fails := func(data []byte) bool { return slices.ContainsFunc(data, func(b byte) bool { return b >= 25 }) }
	fmt.Printf("%d\n", shrink([]byte{7, 3, 200, 9}, fails))
	// Output: [25]
}
