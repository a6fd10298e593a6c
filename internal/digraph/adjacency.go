// Package digraph has the plain graph algorithms that both the graph theory and
// the network analysis need. Nodes and edges are numbered from 0, and a graph is
// a few flat arrays: one with five million edges has no pointer to scan.
package digraph

import "acorn-solve/internal/slab"

// Arc is an edge seen from one of its ends.
type Arc struct {
	Edge int32
	Node int32 // the other end
}

// Adjacency lists the arcs at each node, in the order of their edges.
type Adjacency struct {
	starts []int32
	arcs   []Arc
}

// NewAdjacency groups edge e under near[e], with far[e] as its other end. Tails
// as near give the outgoing arcs, and heads the incoming ones.
func NewAdjacency(nodes int, near, far []int32) Adjacency {
	starts := make([]int32, nodes+2)
	for _, node := range near {
		starts[node+2]++
	}
	for i := 2; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	arcs := slab.Extend[Arc](nil, len(near))
	for e, node := range near {
		arcs[starts[node+1]] = Arc{int32(e), far[e]}
		starts[node+1]++
	}
	return Adjacency{starts[:nodes+1], arcs}
}

// At returns the arcs at a node.
func (a *Adjacency) At(node int32) []Arc { return a.arcs[a.starts[node]:a.starts[node+1]] }

// Nodes returns the number of nodes.
func (a *Adjacency) Nodes() int { return len(a.starts) - 1 }
