package graphtheory

import (
	"slices"

	"acorn-solve/graphtheory/internal/dynamic"
	"acorn-solve/internal/digraph"
)

// Path returns the nodes of a path with the fewest edges in the solver's model,
// both ends included, or nil if there is none.
func (g *Graph) Path(from, to int) []int { return g.witness(from, to, false) }

// LightestPath is [Graph.Path] for the least total weight.
func (g *Graph) LightestPath(from, to int) []int { return g.witness(from, to, true) }

func (g *Graph) witness(from, to int, weighted bool) []int {
	graph := dynamic.Graph{Weights: g.weights, Out: digraph.NewAdjacency(g.nodes, g.tails, g.heads), Meter: g.host}
	paths := dynamic.NewShortestPaths(&graph, weighted, dynamic.Unbounded-1, func(edge int32) bool { return g.solver.Value(g.edgeLits[edge]) })
	paths.SearchFrom(g.node(from))
	if paths.Distance[g.node(to)] == dynamic.Unbounded {
		return nil
	}
	path := []int{to}
	for edge := paths.Via[to]; edge != none; edge = paths.Via[g.tails[edge]] {
		path = append(path, int(g.tails[edge]))
	}
	slices.Reverse(path)
	return path
}
