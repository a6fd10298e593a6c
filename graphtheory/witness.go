package graphtheory

import (
	"slices"

	"acorn-solve/internal/digraph"
)

// Path returns the nodes of a path with the fewest edges in the solver's model,
// both ends included, or nil if there is none.
func (g *Graph) Path(from, to int) []int { return g.witness(from, to, false) }

// LightestPath is [Graph.Path] for the least total weight.
func (g *Graph) LightestPath(from, to int) []int { return g.witness(from, to, true) }

func (g *Graph) witness(from, to int, weighted bool) []int {
	out := digraph.NewAdjacency(g.nodes, g.tails, g.heads)
	paths := newShortestPaths(g, &out, weighted, unbounded-1)
	paths.usable = func(edge int32) bool { return g.solver.Value(g.edgeLits[edge]) }
	paths.searchFrom(g.node(from))
	if paths.distance[g.node(to)] == unbounded {
		return nil
	}
	path := []int{to}
	for edge := paths.via[to]; edge != none; edge = paths.via[g.tails[edge]] {
		path = append(path, int(g.tails[edge]))
	}
	slices.Reverse(path)
	return path
}
