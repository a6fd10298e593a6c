package dynamic

// Flow is a flow from source to sink that is adjusted, not recomputed, as edges
// come and go.
type Flow struct {
	graph        *Graph
	source, sink int32
	Usable       func(edge int32) bool

	Total    int64
	Amount   []int64 // by edge
	Carrying []int32 // the edges that have had flow since the last Settle
	listed   []bool

	side  Visits  // what the last search reached
	via   []int32 // by node: the edge, complemented if it was crossed backwards
	queue []int32
}

// NewFlow returns an empty flow. Weights are capacities.
func NewFlow(g *Graph, source, sink int32, usable func(edge int32) bool) *Flow {
	return &Flow{
		graph: g, source: source, sink: sink, Usable: usable,
		Amount: make([]int64, len(g.Tails)), listed: make([]bool, len(g.Tails)), via: make([]int32, g.Nodes()),
	}
}

// Clear empties the flow.
func (f *Flow) Clear() {
	for _, edge := range f.Carrying {
		f.Amount[edge] = 0
	}
	f.Total = 0
}

// Settle takes the flow off edges that are no longer usable, and raises it to
// the maximum or to the limit.
func (f *Flow) Settle(limit int64) {
	for i := 0; i < len(f.Carrying); i++ {
		if edge := f.Carrying[i]; f.Amount[edge] > 0 && !f.Usable(edge) {
			f.drain(edge)
		}
	}
	f.graph.Spend(len(f.Carrying))
	kept := f.Carrying[:0]
	for _, edge := range f.Carrying {
		if f.listed[edge] = f.Amount[edge] > 0; f.listed[edge] {
			kept = append(kept, edge)
		}
	}
	f.Carrying = kept
	if f.Total < limit {
		f.Total += f.push(f.source, f.sink, limit-f.Total)
	}
}

// drain sends an edge's flow round it, and takes back what finds no way.
func (f *Flow) drain(edge int32) {
	tail, head, stuck := f.graph.Tails[edge], f.graph.Heads[edge], f.Amount[edge]
	f.Amount[edge] = 0
	if stuck -= f.push(tail, head, stuck); stuck > 0 {
		f.push(tail, f.source, stuck)
		f.push(f.sink, head, stuck)
		f.Total -= stuck
	}
}

// push moves up to want along shortest residual paths, and returns how much.
func (f *Flow) push(from, to int32, want int64) (moved int64) {
	for moved < want && f.search(from, to) {
		step := want - moved
		for node := to; node != from; node = f.previous(node) {
			if edge := f.via[node]; edge >= 0 {
				step = min(step, int64(f.graph.Weights[edge])-f.Amount[edge])
			} else {
				step = min(step, f.Amount[^edge])
			}
		}
		for node := to; node != from; node = f.previous(node) {
			edge := f.via[node]
			if edge < 0 {
				f.Amount[^edge] -= step
				continue
			}
			f.Amount[edge] += step
			if !f.listed[edge] {
				f.listed[edge], f.Carrying = true, append(f.Carrying, edge)
			}
		}
		moved += step
	}
	return moved
}

func (f *Flow) previous(node int32) int32 {
	if edge := f.via[node]; edge < 0 {
		return f.graph.Heads[^edge]
	}
	return f.graph.Tails[f.via[node]]
}

func (f *Flow) search(from, to int32) bool {
	f.side.Reset(f.graph.Nodes())
	f.side.Add(from)
	f.queue = append(f.queue[:0], from)
	visit := func(node, via int32) {
		f.side.Add(node)
		f.via[node], f.queue = via, append(f.queue, node)
	}
	for i := 0; i < len(f.queue) && !f.side.Has(to); i++ {
		out, in := f.graph.Out.At(f.queue[i]), f.graph.In.At(f.queue[i])
		f.graph.Spend(2 + len(out) + len(in))
		for _, arc := range out {
			if !f.side.Has(arc.Node) && f.Amount[arc.Edge] < int64(f.graph.Weights[arc.Edge]) && f.Usable(arc.Edge) {
				visit(arc.Node, arc.Edge)
			}
		}
		for _, arc := range in {
			if !f.side.Has(arc.Node) && f.Amount[arc.Edge] > 0 {
				visit(arc.Node, ^arc.Edge)
			}
		}
	}
	return f.side.Has(to)
}

// Side returns the source's side of a minimum cut, after a Settle that fell short of its limit.
func (f *Flow) Side() []int32 { return f.queue }

// LeavesSide reports whether an edge crosses that cut.
func (f *Flow) LeavesSide(edge int32) bool {
	return f.side.Has(f.graph.Tails[edge]) && !f.side.Has(f.graph.Heads[edge])
}
