package graphtheory

// flow is a flow from source to sink that is adjusted, not recomputed, as edges
// come and go.
type flow struct {
	*engine
	source, sink int32
	usable       func(edge int32) bool

	total    int64
	amount   []int64 // by edge
	carrying []int32 // the edges that have had flow since the last settle
	listed   []bool

	// side is what the last search reached. After one that failed from the
	// source, it is the source's side of a minimum cut.
	side  visits
	via   []int32 // by node: the edge, complemented if it was crossed backwards
	queue []int32
}

func newFlow(e *engine, source, sink int32, usable func(edge int32) bool) *flow {
	return &flow{
		engine: e, source: source, sink: sink, usable: usable,
		amount: make([]int64, len(e.tails)), listed: make([]bool, len(e.tails)), via: make([]int32, e.nodes),
	}
}

// settle takes the flow off edges that are no longer usable, and raises it to
// the maximum or to the limit.
func (f *flow) settle(limit int64) {
	for i := 0; i < len(f.carrying); i++ {
		if edge := f.carrying[i]; f.amount[edge] > 0 && !f.usable(edge) {
			f.drain(edge)
		}
	}
	f.host.Spend(len(f.carrying))
	kept := f.carrying[:0]
	for _, edge := range f.carrying {
		if f.listed[edge] = f.amount[edge] > 0; f.listed[edge] {
			kept = append(kept, edge)
		}
	}
	f.carrying = kept
	if f.total < limit {
		f.total += f.push(f.source, f.sink, limit-f.total)
	}
}

// drain sends an edge's flow round it, and takes back what finds no way.
func (f *flow) drain(edge int32) {
	tail, head, stuck := f.tails[edge], f.heads[edge], f.amount[edge]
	f.amount[edge] = 0
	if stuck -= f.push(tail, head, stuck); stuck > 0 {
		f.push(tail, f.source, stuck)
		f.push(f.sink, head, stuck)
		f.total -= stuck
	}
}

// push moves up to want along shortest residual paths, and returns how much.
func (f *flow) push(from, to int32, want int64) (moved int64) {
	for moved < want && f.search(from, to) {
		step := want - moved
		for node := to; node != from; node = f.previous(node) {
			if edge := f.via[node]; edge >= 0 {
				step = min(step, int64(f.weights[edge])-f.amount[edge])
			} else {
				step = min(step, f.amount[^edge])
			}
		}
		for node := to; node != from; node = f.previous(node) {
			edge := f.via[node]
			if edge < 0 {
				f.amount[^edge] -= step
				continue
			}
			f.amount[edge] += step
			if !f.listed[edge] {
				f.listed[edge], f.carrying = true, append(f.carrying, edge)
			}
		}
		moved += step
	}
	return moved
}

func (f *flow) previous(node int32) int32 {
	if edge := f.via[node]; edge < 0 {
		return f.heads[^edge]
	}
	return f.tails[f.via[node]]
}

func (f *flow) search(from, to int32) bool {
	f.side.reset(f.nodes)
	f.side.add(from)
	f.queue = append(f.queue[:0], from)
	visit := func(node, via int32) {
		f.side.add(node)
		f.via[node], f.queue = via, append(f.queue, node)
	}
	for i := 0; i < len(f.queue) && !f.side.has(to); i++ {
		out, in := f.forward.out.At(f.queue[i]), f.forward.in.At(f.queue[i])
		f.host.Spend(2 + len(out) + len(in))
		for _, arc := range out {
			if !f.side.has(arc.Node) && f.amount[arc.Edge] < int64(f.weights[arc.Edge]) && f.usable(arc.Edge) {
				visit(arc.Node, arc.Edge)
			}
		}
		for _, arc := range in {
			if !f.side.has(arc.Node) && f.amount[arc.Edge] > 0 {
				visit(arc.Node, ^arc.Edge)
			}
		}
	}
	return f.side.has(to)
}

// leavesSide reports whether an edge crosses the minimum cut.
func (f *flow) leavesSide(edge int32) bool {
	return f.side.has(f.tails[edge]) && !f.side.has(f.heads[edge])
}
