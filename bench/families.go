package main

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"acorn-solve/internal/input"
	"acorn-solve/internal/testkit/reference"
)

// family builds a GNF instance with one graph.
type family struct {
	reference.Instance
	graph  reference.Graph
	random *rand.Rand
}

var families = map[string]func(f *family, size int){
	"maze": (*family).maze, "wires": (*family).wires, "tour": (*family).tour, "firewall": (*family).firewall, "supply": (*family).supply,
}

func familyCommand() *cobra.Command {
	names := slices.Sorted(maps.Keys(families))
	cmd := &cobra.Command{Use: "family " + strings.Join(names, "|"), Short: "Write a random GNF instance", Args: cobra.ExactArgs(1)}
	size := cmd.Flags().Int("size", 32, "the side of the grid, or for tour and firewall the number of nodes")
	seed := cmd.Flags().Uint64("seed", 1, "vary the instance")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if families[args[0]] == nil {
			return errors.New(input.Unknown("family", args[0], names))
		}
		if *size < 5 {
			return errors.New("--size must be at least 5")
		}
		_, err := fmt.Print(generate(args[0], *size, *seed))
		return err
	}
	return cmd
}

func generate(name string, size int, seed uint64) *reference.Instance {
	f := &family{random: rand.New(rand.NewPCG(seed, 0))}
	f.Graphs = []*reference.Graph{&f.graph}
	families[name](f, size)
	return &f.Instance
}

func (f *family) edge(from, to int) {
	f.graph.Edges = append(f.graph.Edges, reference.Edge{From: from, To: to, Variable: f.NewVariable(), Weight: 1})
}

func (f *family) atom(kind string, from, to int, bound int64) int {
	f.graph.Atoms = append(f.graph.Atoms, reference.Atom{Kind: kind, From: from, To: to, Variable: f.NewVariable(), Bound: bound})
	return f.Variables
}

func (f *family) reach(from, to int) int { return f.atom("reach", from, to, 0) }
func (f *family) anyEdge() int           { return f.graph.Edges[f.random.IntN(len(f.graph.Edges))].Variable }
func (f *family) anySign(variable int) int {
	return variable * (1 - 2*f.random.IntN(2))
}

// grid joins neighbours both ways. An edge and its opposite are next to each other.
func (f *family) grid(side int) {
	f.graph.Nodes = side * side
	for node := range f.graph.Nodes {
		for _, step := range []int{1, side} {
			if next := node + step; next < f.graph.Nodes && (step == side || next%side != 0) {
				f.edge(node, next)
				f.edge(next, node)
			}
		}
	}
}

func (f *family) excludeRandomPairs(count int) {
	for range count {
		f.AddClause(-f.anyEdge(), -f.anyEdge())
	}
}

// maze asks for one path across a grid whose edges exclude each other at random.
func (f *family) maze(side int) {
	f.grid(side)
	f.excludeRandomPairs(10 * len(f.graph.Edges))
	f.AddClause(f.reach(0, f.graph.Nodes-1))
}

// wires joins pairs of pins on a grid, with no two wires touching.
func (f *family) wires(side int) {
	f.grid(side)
	for variable := 1; variable < f.Variables; variable += 2 {
		f.AddClause(variable, -variable-1)
		f.AddClause(-variable, variable+1)
	}
	nets, pins := side/4+1, f.random.Perm(f.graph.Nodes)
	for i, pin := range pins[:nets] {
		f.AddClause(f.reach(pin, pins[nets+i]))
		for _, other := range pins[:i] {
			f.AddClause(-f.reach(other, pin))
		}
	}
}

// tour asks for a Hamiltonian path in a sparse graph that hides one.
func (f *family) tour(nodes int) {
	f.graph.Nodes = nodes
	hidden, next := f.random.Perm(nodes), make([]int, nodes)
	for i, node := range hidden {
		next[node] = hidden[(i+1)%nodes]
	}
	for node := range nodes {
		targets := []int{next[node], f.random.IntN(nodes), f.random.IntN(nodes)}
		slices.Sort(targets)
		for _, target := range slices.Compact(targets) {
			if target != node {
				f.edge(node, target)
			}
		}
	}
	out, in := make([][]int, nodes), make([][]int, nodes)
	for _, e := range f.graph.Edges {
		for _, rival := range slices.Concat(out[e.From], in[e.To]) {
			f.AddClause(-rival, -e.Variable)
		}
		out[e.From], in[e.To] = append(out[e.From], e.Variable), append(in[e.To], e.Variable)
	}
	for node := 1; node < nodes; node++ {
		f.AddClause(f.reach(0, node))
	}
}

// firewall has random clauses over edges, and random demands on who reaches whom.
func (f *family) firewall(nodes int) {
	f.graph.Nodes = nodes
	for node := range nodes {
		for range 4 {
			f.edge(node, (node+1+f.random.IntN(nodes-1))%nodes)
		}
	}
	for range len(f.graph.Edges) * 28 / 10 {
		f.AddClause(f.anySign(f.anyEdge()), f.anySign(f.anyEdge()), f.anySign(f.anyEdge()))
	}
	demand := func() int {
		from := f.random.IntN(nodes)
		return f.anySign(f.reach(from, (from+1+f.random.IntN(nodes-1))%nodes))
	}
	for range nodes / 2 {
		f.AddClause(demand(), demand())
	}
}

// supply asks for flows and short paths across a grid with no cycle.
func (f *family) supply(side int) {
	f.grid(side)
	f.excludeRandomPairs(2 * len(f.graph.Edges))
	last := f.graph.Nodes - 1
	f.AddClause(f.atom("acyclic", 0, 0, 0))
	f.AddClause(f.atom("maximum_flow_geq", side+1, last-side-1, 3))
	f.AddClause(f.atom("distance_leq", side-1, last-side+1, int64(5*side/2)))
	f.AddClause(-f.atom("distance_leq", side+1, last-side-1, int64(2*side-6)))
}
