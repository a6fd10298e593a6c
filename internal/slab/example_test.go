package slab_test

import (
	"fmt"

	"acorn-solve/internal/slab"
)

func ExampleReserve() {
	list := slab.Reserve(make([]int32, 1000), 1)
	fmt.Println(len(list), cap(list))
	// Output: 1000 2000
}
