package digraph

// Dominators says which nodes lie on every path from the roots to another. The
// zero value is ready for Compute, which reuses its storage.
type Dominators struct {
	number []int32 // by node: depth-first order from 2; 0 if unreachable

	// By number. Number 1 is a virtual node above the roots.
	node, parent, semi, label, ancestor, idom []int32
	enter, size                               []int32 // the dominator tree as intervals
	stack                                     []int32
}

// Compute runs the Semi-NCA algorithm over the usable edges, without recursion.
func (d *Dominators) Compute(out, in *Adjacency, roots []int32, usable func(edge int32) bool) {
	d.search(out, roots, usable)
	count := int32(len(d.node))
	for _, array := range []*[]int32{&d.semi, &d.label, &d.ancestor, &d.idom, &d.enter, &d.size} {
		*array = zeroed(*array, int(count))
	}
	for w := range count {
		d.semi[w], d.label[w], d.size[w] = w, w, 1
	}
	for _, root := range roots {
		d.semi[d.number[root]] = 1
	}
	for w := count - 1; w >= 2; w-- {
		for _, arc := range in.At(d.node[w]) {
			if v := d.number[arc.Node]; v != 0 && usable(arc.Edge) {
				d.semi[w] = min(d.semi[w], d.leastSemi(v))
			}
		}
		d.label[w], d.ancestor[w] = d.semi[w], d.parent[w]
	}
	for w := int32(2); w < count; w++ {
		dominator := d.parent[w]
		for dominator > d.semi[w] {
			dominator = d.idom[dominator]
		}
		d.idom[w] = dominator
	}

	for w := count - 1; w >= 2; w-- {
		d.size[d.idom[w]] += d.size[w]
	}
	free := d.label // the next unused position below each node
	free[1] = 1
	for w := int32(2); w < count; w++ {
		d.enter[w] = free[d.idom[w]]
		free[d.idom[w]] += d.size[w]
		free[w] = d.enter[w] + 1
	}
}

func zeroed(s []int32, n int) []int32 {
	if cap(s) < n {
		return make([]int32, n)
	}
	clear(s[:n])
	return s[:n]
}

// search numbers the reachable nodes depth first.
func (d *Dominators) search(out *Adjacency, roots []int32, usable func(edge int32) bool) {
	d.number = zeroed(d.number, out.Nodes())
	d.node, d.parent = append(d.node[:0], -1, -1), append(d.parent[:0], 0, 0)
	next := append(d.stack[:0], 0, 0) // by number: the arc to try
	visit := func(node, parent int32) int32 {
		d.number[node] = int32(len(d.node))
		d.node, d.parent, next = append(d.node, node), append(d.parent, parent), append(next, 0)
		return d.number[node]
	}
	for _, root := range roots {
		if d.number[root] != 0 {
			continue
		}
		for v := visit(root, 1); v != 1; {
			arcs, i := out.At(d.node[v]), next[v]
			for int(i) < len(arcs) && (d.number[arcs[i].Node] != 0 || !usable(arcs[i].Edge)) {
				i++
			}
			if next[v] = i; int(i) < len(arcs) {
				v = visit(arcs[i].Node, v)
			} else {
				v = d.parent[v]
			}
		}
	}
	d.stack = next
}

// leastSemi returns the least semidominator on the linked path above v, or v if
// it is not linked yet, and shortens that path.
func (d *Dominators) leastSemi(v int32) int32 {
	path := d.stack[:0]
	for u := v; d.ancestor[d.ancestor[u]] != 0; u = d.ancestor[u] {
		path = append(path, u)
	}
	for i := len(path) - 1; i >= 0; i-- {
		u := path[i]
		above := d.ancestor[u]
		d.label[u], d.ancestor[u] = min(d.label[u], d.label[above]), d.ancestor[above]
	}
	d.stack = path
	return d.label[v]
}

// Reachable reports whether a root reaches the node.
func (d *Dominators) Reachable(node int32) bool { return d.number[node] != 0 }

// Immediate returns the nearest other node that dominates a reachable node, or -1.
func (d *Dominators) Immediate(node int32) int32 { return d.node[d.idom[d.number[node]]] }

// Dominates reports whether every path to v passes through u. Both are
// reachable, and a node dominates itself.
func (d *Dominators) Dominates(u, v int32) bool {
	a, b := d.number[u], d.number[v]
	return uint32(d.enter[b]-d.enter[a]) < uint32(d.size[a])
}
