// Package gnf reads GNF, MonoSAT's format: DIMACS CNF with graphs. Nodes count
// from 0, and x is a variable that is true exactly when its line's fact is.
//
//	digraph [int] NODES EDGES G [BITS [NAME]]
//	edge G u v x [weight]             weighted_edge G u v x weight
//	reach G u v x                     acyclic G x
//	distance_leq G u v x d            distance_lt ...
//	weighted_distance_leq G u v x d   weighted_distance_lt ...
//	maximum_flow_geq G s t x f        maximum_flow_gt ...
//
// Any other line is refused by name. Plain CNF is GNF too.
package gnf

import (
	"context"
	"io"
	"math"
	"slices"
	"strings"

	"acorn-solve/graphtheory"
	"acorn-solve/internal/dimacstext"
	"acorn-solve/internal/input"
	"acorn-solve/internal/slab"
	"acorn-solve/sat/dimacs"
)

const (
	maxNodes = 100_000_000
	maxLines = 200_000_000 // edges and atoms, over all graphs
)

// Problem is the content of a file.
type Problem struct {
	clauses dimacstext.Clauses
	graphs  []*graph
}

type graph struct {
	at                           input.Position
	declaredNodes, declaredEdges int64
	nodes                        int32 // one more than the highest in use
	edges                        []edge
	atoms                        []atom
}

type edge struct {
	from, to, variable int32
	weight             uint32
}

type atom struct {
	predicate          string // the line's first word, less its comparison
	from, to, variable int32
	bound              int64 // inclusive
}

type parser struct {
	dimacstext.Parser
	graphs []*graph
	byID   map[int64]*graph
	lines  int
}

// Read reads a problem. Its errors give the line and column.
func Read(ctx context.Context, r io.Reader, options dimacs.Options) (*Problem, error) {
	p := &parser{byID: map[int64]*graph{}}
	p.Relaxed, p.Warn, p.OtherLine = options.Relaxed, options.Warn, p.graphLine
	err := input.Parse(ctx, options.Name, r, func(source *input.Source) {
		p.Source = source
		p.Run()
		p.checkGraphSizes()
	})
	if err != nil {
		return nil, err
	}
	return &Problem{p.Clauses, p.graphs}, nil
}

// Variables returns the number of variables, declared or used.
func (p *Problem) Variables() int { return p.clauses.Variables() }

func (p *parser) graphLine(word string, at input.Position) {
	if !slices.Contains(dimacstext.GraphWords, word) {
		p.Failf(at, "unsupported line %s%s", input.Quote(word), input.Nearest(word, slices.Values(dimacstext.GraphWords)))
	}
	if p.lines++; p.lines > maxLines {
		p.Failf(at, "more than the limit of %d edges and atoms", maxLines)
	}
	switch word {
	case "digraph":
		p.declareGraph(at)
	case "edge", "weighted_edge":
		g := p.graph()
		e := edge{p.node(g), p.node(g), p.variable(), 1}
		if word == "weighted_edge" || p.SkipBlanks() && p.Peek() != 'c' {
			e.weight = uint32(p.Integer("a weight", 0, graphtheory.MaxWeight))
		}
		g.edges = slab.Append(g.edges, e)
	case "acyclic":
		g := p.graph()
		g.atoms = slab.Append(g.atoms, atom{predicate: word, variable: p.variable()})
	default:
		g := p.graph()
		a := atom{word, p.node(g), p.node(g), p.variable(), 0}
		if split := strings.LastIndexByte(word, '_'); split >= 0 {
			a.predicate, a.bound = word[:split], p.bound(word[split+1:])
		}
		g.atoms = slab.Append(g.atoms, a)
	}
	p.EndLine()
}

func (p *parser) bound(comparison string) int64 {
	bound := p.Integer("a bound", math.MinInt64+1, math.MaxInt64-1)
	switch comparison {
	case "lt":
		return bound - 1
	case "gt":
		return bound + 1
	}
	return bound
}

func (p *parser) declareGraph(at input.Position) {
	if p.SkipBlanks() && p.Peek() > '9' {
		if at, kind := p.Position(), string(p.Word(nil)); kind != "int" {
			p.Failf(at, "unsupported weight type %s; only int is supported", input.Quote(kind))
		}
	}
	g := &graph{at: at}
	g.declaredNodes = p.Integer("the number of nodes", 0, maxNodes)
	g.declaredEdges = p.Integer("the number of edges", 0, maxLines)
	id := p.Integer("a graph number", 0, math.MaxInt32)
	if first := p.byID[id]; first != nil {
		p.Failf(at, "graph %d is already declared on line %d", id, first.at.Line)
	}
	p.byID[id], p.graphs = g, append(p.graphs, g)
	// MonoSAT's exporter adds a width, which only bit-vector weights have, and a name.
	if p.SkipBlanks() && p.Peek() != 'c' {
		p.Integer("a bit width", -2, math.MaxInt32)
		p.SkipBlanks()
		p.Word(nil)
	}
}

func (p *parser) graph() *graph {
	p.SkipBlanks()
	at, id := p.Position(), p.Integer("a graph number", 0, math.MaxInt32)
	if p.byID[id] == nil {
		p.Failf(at, "graph %d has not been declared by a digraph line", id)
	}
	return p.byID[id]
}

func (p *parser) node(g *graph) int32 {
	node := int32(p.Integer("a node", 0, maxNodes-1))
	g.nodes = max(g.nodes, node+1)
	return node
}

func (p *parser) variable() int32 {
	variable := p.Integer("a variable", 1, dimacstext.MaxVariables)
	p.Highest = max(p.Highest, int(variable))
	return int32(variable)
}

// checkGraphSizes takes the declared sizes as upper bounds, as MonoSAT does:
// files often have fewer edges.
func (p *parser) checkGraphSizes() {
	for _, g := range p.graphs {
		if int64(g.nodes) > g.declaredNodes {
			p.Warnf(g.at, "the graph declares %d nodes but uses node %d", g.declaredNodes, g.nodes-1)
		}
		if int64(len(g.edges)) > g.declaredEdges {
			p.Warnf(g.at, "the graph declares %d edges but has %d", g.declaredEdges, len(g.edges))
		}
	}
}
