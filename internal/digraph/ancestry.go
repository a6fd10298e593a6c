package digraph

// Ancestry answers "is u above v" in a forest that grows at its leaves, in
// logarithmic time. Each node keeps one jump pointer, laid out as skew-binary
// numbers are. A node may be placed again once nothing hangs below it.
type Ancestry []lineage

type lineage struct{ parent, jump, depth int32 }

// NewAncestry returns a forest with room for the nodes, none of them placed.
func NewAncestry(nodes int) Ancestry { return make(Ancestry, nodes) }

// PlaceRoot makes v a root.
func (a Ancestry) PlaceRoot(v int32) { a[v] = lineage{v, v, 0} }

// Place hangs v below a placed parent.
func (a Ancestry) Place(v, parent int32) {
	above := a[parent]
	a[v] = lineage{parent, parent, above.depth + 1}
	if next := a[above.jump]; above.depth-next.depth == next.depth-a[next.jump].depth {
		a[v].jump = next.jump
	}
}

// Depth returns the number of edges above the placed node v.
func (a Ancestry) Depth(v int32) int32 { return a[v].depth }

// Above reports whether u is the placed node v or one of its ancestors. It is
// right for any u, placed or not.
func (a Ancestry) Above(u, v int32) bool {
	for depth := a[u].depth; a[v].depth > depth; {
		if jump := a[v].jump; a[jump].depth >= depth {
			v = jump
		} else {
			v = a[v].parent
		}
	}
	return u == v
}
