package graphtheory

import "acorn-solve/internal/digraph"

// shortestPaths is Dijkstra's algorithm in a form that can be resumed and undone.
// Distances over the limit count as unbounded.
type shortestPaths struct {
	graph    *Graph
	arcs     *digraph.Adjacency
	weighted bool
	limit    int64
	usable   func(edge int32) bool

	distance []int64 // by node
	via      []int32
	frontier digraph.Heap
	time     int32 // stamped on changes
	changes  []change
}

type change struct {
	timed
	via      int32
	distance int64
}

func newShortestPaths(g *Graph, arcs *digraph.Adjacency, weighted bool, limit int64) *shortestPaths {
	return &shortestPaths{
		graph: g, arcs: arcs, weighted: weighted, limit: limit,
		distance: filled[int64](g.nodes, unbounded), via: filled[int32](g.nodes, none),
	}
}

func (p *shortestPaths) length(edge int32) int64 {
	if p.weighted {
		return int64(p.graph.weights[edge])
	}
	return 1
}

func (p *shortestPaths) set(node, via int32, distance int64) {
	p.changes = append(p.changes, change{timed{node, p.time}, p.via[node], p.distance[node]})
	p.distance[node], p.via[node] = distance, via
}

// searchFrom discards all results and measures from source.
func (p *shortestPaths) searchFrom(source int32) {
	p.undo(-1)
	p.set(source, none, 0)
	p.frontier.Push(source, 0)
	p.run()
}

// relax offers the path to head through a usable edge from tail.
func (p *shortestPaths) relax(tail, edge, head int32) {
	if distance := p.distance[tail] + p.length(edge); distance < p.distance[head] && distance <= p.limit {
		p.set(head, edge, distance)
		p.frontier.Push(head, distance)
	}
}

// run finishes what relax began.
func (p *shortestPaths) run() {
	for p.frontier.Len() > 0 {
		node, distance := p.frontier.Pop()
		if distance > p.distance[node] {
			continue
		}
		arcs := p.arcs.At(node)
		p.graph.host.Spend(8 + len(arcs))
		for _, arc := range arcs {
			if p.distance[arc.Node] > distance && p.usable(arc.Edge) {
				p.relax(node, arc.Edge, arc.Node)
			}
		}
	}
}

func (p *shortestPaths) undo(time int32) {
	for n := len(p.changes); n > 0 && p.changes[n-1].time > time; n-- {
		c := p.changes[n-1]
		p.distance[c.node], p.via[c.node], p.changes = c.distance, c.via, p.changes[:n-1]
	}
}
