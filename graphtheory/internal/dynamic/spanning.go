package dynamic

import (
	"cmp"
	"slices"
)

// SpanningTree spans the nodes that a root reaches over edges
// that are not false. Losing an edge outside the tree costs nothing. Losing a
// tree edge costs at most the subtree below it, and mostly one look at a node's
// other edges.
//
// Ranks rise strictly down the tree, so a node may adopt any parent of lower
// rank without making a cycle. Backtracking only returns edges, so the tree
// stays valid; lost nodes just take up their old parents again.
type SpanningTree struct {
	graph *Graph
	nodes []treeNode
	lost  []Timed // in each batch, parents before children

	orphans, detached []int32
}

type treeNode struct {
	rank     int64
	edge     int32 // from the parent
	lostAt   int32
	attached bool
}

// Has reports whether the root reaches a node.
func (t *SpanningTree) Has(node int32) bool { return t.nodes[node].attached }

// LostBy reports whether a node was already out of reach at a time.
func (t *SpanningTree) LostBy(node, time int32) bool {
	return !t.nodes[node].attached && t.nodes[node].lostAt <= time
}

// Build starts from the present states, which Undo cannot go behind.
func (t *SpanningTree) Build(graph *Graph, root int32) {
	t.graph, t.nodes = graph, Filled(graph.Nodes(), treeNode{edge: None})
	t.nodes[root].attached = true
	t.spread([]int32{root})
}

func (t *SpanningTree) attach(node, edge, parent int32) {
	t.nodes[node] = treeNode{t.nodes[parent].rank + 1, edge, 0, true}
}

// spread attaches all that can be reached from the queued nodes.
func (t *SpanningTree) spread(queue []int32) []int32 {
	state := t.graph.States
	for i := 0; i < len(queue); i++ {
		for _, arc := range t.graph.Out.At(queue[i]) {
			if !t.Has(arc.Node) && !state[arc.Edge].IsFalse() {
				t.attach(arc.Node, arc.Edge, queue[i])
				queue = append(queue, arc.Node)
			}
		}
	}
	return queue
}

// Remove repairs the tree after edges became false, and returns the nodes lost.
func (t *SpanningTree) Remove(edges []int32, time int32) []Timed {
	t.orphans = t.orphans[:0]
	for _, edge := range edges {
		if head := t.graph.Heads[edge]; t.nodes[head].edge == edge && t.Has(head) {
			t.orphans = append(t.orphans, head)
		}
	}
	if len(t.orphans) == 0 {
		return nil
	}
	t.adoptOrDetach()

	queue := t.orphans[:0]
	for _, node := range t.detached {
		if t.adopt(node, Unbounded) {
			queue = append(queue, node)
		}
	}
	t.orphans = t.spread(queue)

	first := len(t.lost)
	for _, node := range t.detached {
		if !t.Has(node) {
			t.lost = append(t.lost, Timed{node, time})
			t.nodes[node].lostAt = time
		}
	}
	lost := t.lost[first:]
	slices.SortFunc(lost, func(a, b Timed) int { return cmp.Compare(t.nodes[a.Node].rank, t.nodes[b.Node].rank) })
	return lost
}

// adoptOrDetach finds each orphan a parent of lower rank, or else detaches it
// and makes orphans of its children.
func (t *SpanningTree) adoptOrDetach() {
	t.detached = t.detached[:0]
	for i := 0; i < len(t.orphans); i++ {
		node := t.orphans[i]
		if !t.Has(node) || t.adopt(node, t.nodes[node].rank) {
			continue
		}
		t.nodes[node].attached = false
		t.detached = append(t.detached, node)
		arcs := t.graph.Out.At(node)
		t.graph.Spend(2 * len(arcs))
		for _, arc := range arcs {
			if child := t.nodes[arc.Node]; child.edge == arc.Edge && child.attached {
				t.orphans = append(t.orphans, arc.Node)
			}
		}
	}
}

// adopt hangs node below an attached node with a rank under the limit, if any.
func (t *SpanningTree) adopt(node int32, limit int64) bool {
	state, arcs := t.graph.States, t.graph.In.At(node)
	t.graph.Spend(len(arcs))
	for _, arc := range arcs {
		if parent := &t.nodes[arc.Node]; !state[arc.Edge].IsFalse() && parent.attached && parent.rank < limit {
			t.attach(node, arc.Edge, arc.Node)
			return true
		}
	}
	return false
}

// Undo brings back the nodes lost after a time.
func (t *SpanningTree) Undo(time int32) {
	for len(t.lost) > 0 && t.lost[len(t.lost)-1].Time > time {
		var batch []Timed
		t.lost, batch = after(t.lost, t.lost[len(t.lost)-1].Time-1)
		for _, entry := range batch {
			edge := t.nodes[entry.Node].edge
			t.attach(entry.Node, edge, t.graph.Tails[edge])
		}
	}
}
