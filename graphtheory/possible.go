package graphtheory

import (
	"cmp"
	"slices"
)

// possibleTree is a spanning tree of the nodes that a root reaches over edges
// that are not false. Losing an edge outside the tree costs nothing. Losing a
// tree edge costs at most the subtree below it, and mostly one look at a node's
// other edges.
//
// Ranks rise strictly down the tree, so a node may adopt any parent of lower
// rank without making a cycle. Backtracking only returns edges, so the tree
// stays valid; lost nodes just take up their old parents again.
type possibleTree struct {
	engine *engine
	graph  *view
	nodes  []treeNode
	lost   []timed // in each batch, parents before children

	orphans, detached []int32
}

type treeNode struct {
	rank     int64
	edge     int32 // from the parent
	lostAt   int32
	attached bool
}

func (n treeNode) lostBy(time int32) bool { return !n.attached && n.lostAt <= time }

func (t *possibleTree) has(node int32) bool { return t.nodes[node].attached }

func (t *possibleTree) build(e *engine, graph *view, root int32) {
	t.engine, t.graph, t.nodes = e, graph, filled(e.nodes, treeNode{edge: none})
	t.nodes[root].attached = true
	t.spread([]int32{root})
}

func (t *possibleTree) attach(node, edge, parent int32) {
	t.nodes[node] = treeNode{t.nodes[parent].rank + 1, edge, 0, true}
}

// spread attaches all that can be reached from the queued nodes.
func (t *possibleTree) spread(queue []int32) []int32 {
	state := t.engine.edgeState
	for i := 0; i < len(queue); i++ {
		for _, arc := range t.graph.out.At(queue[i]) {
			if !t.has(arc.Node) && !state[arc.Edge].isFalse() {
				t.attach(arc.Node, arc.Edge, queue[i])
				queue = append(queue, arc.Node)
			}
		}
	}
	return queue
}

// remove repairs the tree after edges became false, and returns the nodes lost.
func (t *possibleTree) remove(edges []int32) []timed {
	t.orphans = t.orphans[:0]
	for _, edge := range edges {
		if head := t.graph.heads[edge]; t.nodes[head].edge == edge && t.has(head) {
			t.orphans = append(t.orphans, head)
		}
	}
	if len(t.orphans) == 0 {
		return nil
	}
	t.adoptOrDetach()

	queue := t.orphans[:0]
	for _, node := range t.detached {
		if t.adopt(node, unbounded) {
			queue = append(queue, node)
		}
	}
	t.orphans = t.spread(queue)

	first := len(t.lost)
	for _, node := range t.detached {
		if !t.has(node) {
			t.lost = append(t.lost, timed{node, t.engine.now()})
			t.nodes[node].lostAt = t.engine.now()
		}
	}
	lost := t.lost[first:]
	slices.SortFunc(lost, func(a, b timed) int { return cmp.Compare(t.nodes[a.node].rank, t.nodes[b.node].rank) })
	return lost
}

// adoptOrDetach finds each orphan a parent of lower rank, or else detaches it
// and makes orphans of its children.
func (t *possibleTree) adoptOrDetach() {
	t.detached = t.detached[:0]
	for i := 0; i < len(t.orphans); i++ {
		node := t.orphans[i]
		if !t.has(node) || t.adopt(node, t.nodes[node].rank) {
			continue
		}
		t.nodes[node].attached = false
		t.detached = append(t.detached, node)
		arcs := t.graph.out.At(node)
		t.engine.host.Spend(2 * len(arcs))
		for _, arc := range arcs {
			if child := t.nodes[arc.Node]; child.edge == arc.Edge && child.attached {
				t.orphans = append(t.orphans, arc.Node)
			}
		}
	}
}

// adopt hangs node below an attached node with a rank under the limit, if any.
func (t *possibleTree) adopt(node int32, limit int64) bool {
	state, arcs := t.engine.edgeState, t.graph.in.At(node)
	t.engine.host.Spend(len(arcs))
	for _, arc := range arcs {
		if parent := &t.nodes[arc.Node]; !state[arc.Edge].isFalse() && parent.attached && parent.rank < limit {
			t.attach(node, arc.Edge, arc.Node)
			return true
		}
	}
	return false
}

func (t *possibleTree) undo(time int32) {
	for len(t.lost) > 0 && t.lost[len(t.lost)-1].time > time {
		var batch []timed
		t.lost, batch = after(t.lost, t.lost[len(t.lost)-1].time-1)
		for _, entry := range batch {
			edge := t.nodes[entry.node].edge
			t.attach(entry.node, edge, t.graph.tails[edge])
		}
	}
}
