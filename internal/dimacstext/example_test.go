package dimacstext_test

import (
	"context"
	"fmt"
	"strings"

	"acorn-solve/internal/dimacstext"
	"acorn-solve/internal/input"
)

func ExampleParser() {
	var parser dimacstext.Parser
	err := input.Parse(context.Background(), "f.cnf", strings.NewReader("p cnf 2 2\n1 -2 0 2\n0"), func(source *input.Source) {
		parser.Source = source
		parser.Run()
	})
	fmt.Println(parser.Literals, err)
	// Output: [1 -2 0 2 0] <nil>
}
