package acorn_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"acorn-solve/acorn"
)

func Example() {
	const file = `{
		"nodes": ["a", "b", "c"], "adjacency_list": {"a": ["b"], "b": ["c"]}, "dest": "a",
		"policy": {"('b', 'c')": [{"seq_num": 10, "result": "deny"}]},
		"property": {"name": "reach-allsrc"}}`
	ctx := context.Background()
	network, err := acorn.Read(ctx, strings.NewReader(file), acorn.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := network.Verify(ctx, network.Checks()[0], acorn.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Verdict, "-", result.Explanation.Summary)
	for _, hop := range result.Explanation.Dropped {
		fmt.Println(hop.From, "to", hop.To, hop.Outcome, "by rule", *hop.Rule)
	}
	// Output:
	// violated - c has no route.
	// b to c denied by rule 10
}

// How many link failures does a fat tree survive?
func ExampleNetwork_Verify() {
	network, err := acorn.FatTree(acorn.FatTreeOptions{K: 8, Policy: "valley-free"})
	if err != nil {
		log.Fatal(err)
	}
	check := network.Checks()[0]
	for _, failures := range []int{3, 4} {
		check.Environment.MaxLinkFailures = failures
		result, err := network.Verify(context.Background(), check, acorn.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(failures, result.Verdict)
	}
	// Output:
	// 3 holds
	// 4 violated
}

func ExampleNetwork_Simulate() {
	const file = `{"nodes": 3, "adjacency_list": {"0": [1]}, "dest": 0, "property": {"name": "convergence"}}`
	ctx := context.Background()
	network, err := acorn.Read(ctx, strings.NewReader(file), acorn.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	state, err := network.Simulate(ctx, network.Checks()[0])
	if err != nil {
		log.Fatal(err)
	}
	for _, route := range state.Routes {
		fmt.Println(route)
	}
	// Output:
	// 0: comm 0, lp 100, pathlen 0
	// 1 via 0: comm 0, lp 100, pathlen 1
	// 2: no route
}
