package main

import (
	"context"
	"errors"
	"os/exec"
	"strings"

	"acorn-solve/internal/testkit/reference"
	"acorn-solve/sat"
)

// fuzzAgainstMonoSAT takes instances too large for brute force. A model settles
// a disagreement, so a fault in the peer is never taken for ours.
func fuzzAgainstMonoSAT(d *draws, c *testCase) error {
	ctx, cancel := context.WithTimeout(context.Background(), deadline) // stress would stall a real search
	defer cancel()
	in := drawMediumInstance(d)
	c.file = in.String
	if status, err := solveFile(ctx, in); err != nil || status == sat.Satisfiable {
		return err
	}
	peer := exec.CommandContext(ctx, "monosat", "-witness")
	peer.Stdin = strings.NewReader(in.String())
	output, _ := peer.Output() // its exit code is its answer
	if answer := reference.ParseAnswer(string(output)); answer.Status == "SAT" && in.Check(answer.Value) == nil {
		return errors.New("unsatisfiable, but MonoSAT has a model")
	}
	return nil
}

func drawMediumInstance(d *draws) *reference.Instance {
	g := &reference.Graph{Nodes: 4 + d.below(24)}
	in, forest := &reference.Instance{Graphs: []*reference.Graph{g}}, d.oneIn(3)
	for len(g.Edges) < 4*g.Nodes && d.more(100) {
		e := reference.Edge{From: d.below(g.Nodes), To: d.below(g.Nodes), Variable: in.NewVariable(), Weight: int64(1 + d.below(4))}
		for _, other := range g.Edges {
			if forest && other.To == e.To {
				in.AddClause(-e.Variable, -other.Variable)
			}
		}
		g.Edges = append(g.Edges, e)
	}
	kinds := []string{"reach", "distance_leq", "distance_lt", "weighted_distance_leq", "weighted_distance_lt", "maximum_flow_geq", "maximum_flow_gt", "acyclic"}
	if forest || d.oneIn(2) {
		kinds = kinds[:1]
	}
	var atoms []int
	oneSource := d.oneIn(3)
	for len(atoms) == 0 || d.more(8) || forest && len(atoms) < 2*g.Nodes && len(d.data) > 0 {
		a := reference.Atom{Kind: pick(d, kinds...), From: d.below(g.Nodes), To: d.below(g.Nodes), Variable: in.NewVariable(), Bound: int64(1 + d.below(8))}
		if oneSource {
			a.From = 0
		}
		g.Atoms, atoms = append(g.Atoms, a), append(atoms, a.Variable)
	}
	for d.more(4) {
		in.AddClause(pick(d, atoms...), pick(d, atoms...)*pick(d, 1, -1))
	}
	for d.more(60) {
		literal := func() int { return (1 + d.below(in.Variables)) * pick(d, -1, 1, -1) }
		in.AddClause([]int{literal(), literal(), literal()}[d.below(2):]...)
	}
	return in
}
