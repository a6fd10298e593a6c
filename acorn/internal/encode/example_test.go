package encode_test

import (
	"context"
	"fmt"

	"acorn-solve/acorn/internal/analysis"
	"acorn-solve/acorn/internal/encode"
	"acorn-solve/acorn/internal/network"
	"acorn-solve/sat"
)

// counter is a Backend that only counts.
type counter struct{ lits, edges, atoms int }

func (c *counter) NewLit() sat.Lit             { c.lits++; return sat.Var(c.lits).Lit() }
func (c *counter) AddClause(...sat.Lit)        {}
func (c *counter) NewForest(int) encode.Forest { return c }
func (c *counter) AddEdge(int, int) sat.Lit    { c.edges++; return c.NewLit() }
func (c *counter) Reaches(int, int) sat.Lit    { c.atoms++; return c.NewLit() }

// At the level any, a network is a literal for each edge and an atom for each router.
func ExampleNew() {
	// Router 0 announces to 1 and 2, and those announce to each other.
	n := network.New(3, []int32{0, 0, 1, 2}, []int32{1, 2, 2, 1})
	p := network.NewProblem(n, network.Check{Property: network.Property{Kind: network.ReachAllSrc}})
	var c counter
	formula, err := encode.New(context.Background(), &c, analysis.Plain(p, network.AnyLevel), nil)
	fmt.Println(c.edges, "edges,", c.atoms, "atoms,", len(formula.Targets), "targets", err)
	// Output: 4 edges, 2 atoms, 2 targets <nil>
}
