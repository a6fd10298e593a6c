package reference_test

import (
	"fmt"

	"acorn-solve/internal/testkit/reference"
)

func ExampleInstance_Check() {
	in, _ := reference.Parse("p cnf 2 0\ndigraph 2 1 0\nedge 0 0 1 1\nreach 0 0 1 2\n")
	fmt.Println(in.Check(reference.ParseAnswer("s SATISFIABLE\nv 1 2 0\n").Value))
	fmt.Println(in.Check(reference.ParseAnswer("s SATISFIABLE\nv -1 2 0\n").Value) != nil)
	// Output:
	// <nil>
	// true
}

func ExampleInstance_CheckProof() {
	in, _ := reference.Parse("1 2 0 1 -2 0 -1 2 0 -1 -2 0")
	fmt.Println(in.CheckProof("1 0\n0\n"))
	fmt.Println(in.CheckProof("0\n"))
	// Output:
	// <nil>
	// the lemma [] does not follow
}
