package batch_test

import (
	"context"
	"fmt"

	"acorn-solve/acorn"
	"acorn-solve/cmd/acorn-solve/internal/batch"
)

func ExamplePlan_Run() {
	shard, _ := batch.ParseShard("2/2")
	plan := batch.Plan{
		Files: []string{"tree"}, Overrides: batch.Overrides{AllDests: true}, Shard: shard, Progress: func(string) {},
		Read: func(context.Context, string) (*acorn.Network, error) {
			return acorn.FatTree(acorn.FatTreeOptions{K: 2, Policy: "shortest-path"})
		},
	}
	for record := range plan.Run(context.Background()) {
		fmt.Println(record.Check, "of", record.Checks, record.Verdict)
	}
	// Output:
	// 2 of 5 holds
	// 4 of 5 holds
}
