package ir_test

import (
	"context"
	"fmt"
	"strings"

	"acorn-solve/acorn/internal/ir"
)

func ExampleRead() {
	const text = `{"policy": {"(0, 1)": [], "(0,2)": [ ]}, "adjacency_list": {"0": [1, 2]},
		"nodes": 3, "dest": 0, "property": {"name": "reach-allsrc"}}`
	file, err := ir.Read(context.Background(), "net.json", strings.NewReader(text), nil)
	fmt.Println(file.MapOf, err) // the two edges share one route map
	// Output: [1 1] <nil>
}
