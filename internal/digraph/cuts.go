package digraph

import "slices"

// Cuts tells which nodes a cheap set of edges can cut off from a growing set of
// sources. Its searches run backwards from the node, and stop at the first
// source, so they are short when sources are many.
type Cuts struct {
	out, in        Adjacency
	capacity, flow []int32 // by edge
	isSource       []bool
	next           []Arc   // by node: its step towards the target
	seen           []int64 // by node: the last search that reached it
	search         int64
	side, used     []int32
	// Work counts the arcs that were looked at.
	Work int64
}

// NewCuts returns a graph with no source yet.
func NewCuts(nodes int, tails, heads, capacity []int32) *Cuts {
	return &Cuts{
		out: NewAdjacency(nodes, tails, heads), in: NewAdjacency(nodes, heads, tails), capacity: capacity, flow: make([]int32, len(tails)),
		isSource: make([]bool, nodes), next: make([]Arc, nodes), seen: make([]int64, nodes),
	}
}

// AddSource makes a node a source.
func (c *Cuts) AddSource(node int32) { c.isSource[node] = true }

// Separate looks for edges of total capacity at most budget that cut a target,
// which is no source, off from all sources. It returns the cheapest such set that
// is nearest the target, and the nodes behind it, which last until the next call.
// If there is no such set, there are no such nodes.
func (c *Cuts) Separate(target int32, budget int) (cut, side []int32) {
	for _, edge := range c.used {
		c.flow[edge] = 0
	}
	c.used = c.used[:0]
	for total := 0; total <= budget; {
		source, found := c.findSource(target)
		if !found {
			return c.edgesIntoSide(), c.side
		}
		total += int(c.augment(source, target, int32(budget+1-total)))
	}
	return nil, nil
}

// findSource searches the residual graph. A step against an edge has the
// complement of its number.
func (c *Cuts) findSource(target int32) (source int32, found bool) {
	c.search++
	c.seen[target], c.side = c.search, append(c.side[:0], target)
	reach := func(node int32, step Arc) bool {
		c.seen[node], c.next[node], c.side = c.search, step, append(c.side, node)
		return c.isSource[node]
	}
	for i := 0; i < len(c.side); i++ {
		node := c.side[i]
		c.Work += int64(1 + len(c.in.At(node)) + len(c.out.At(node)))
		for _, arc := range c.in.At(node) {
			if c.seen[arc.Node] != c.search && c.flow[arc.Edge] < c.capacity[arc.Edge] && reach(arc.Node, Arc{arc.Edge, node}) {
				return arc.Node, true
			}
		}
		for _, arc := range c.out.At(node) {
			if c.seen[arc.Node] != c.search && c.flow[arc.Edge] > 0 && reach(arc.Node, Arc{^arc.Edge, node}) {
				return arc.Node, true
			}
		}
	}
	return 0, false
}

func (c *Cuts) augment(source, target, most int32) (amount int32) {
	amount = most
	for node := source; node != target; node = c.next[node].Node {
		if edge := c.next[node].Edge; edge < 0 {
			amount = min(amount, c.flow[^edge])
		} else {
			amount = min(amount, c.capacity[edge]-c.flow[edge])
		}
	}
	for node := source; node != target; node = c.next[node].Node {
		if edge := c.next[node].Edge; edge < 0 {
			c.flow[^edge] -= amount
		} else {
			c.flow[edge], c.used = c.flow[edge]+amount, append(c.used, edge)
		}
	}
	return amount
}

// Walks takes apart the flow that Separate found in place of a cut. Each walk
// has its edges from a source to the target, and no set within the budget meets
// them all.
func (c *Cuts) Walks(target int32) (walks [][]int32) {
	for {
		var walk []int32
		for node := target; !c.isSource[node]; {
			arcs := c.in.At(node)
			i := slices.IndexFunc(arcs, func(arc Arc) bool { return c.flow[arc.Edge] > 0 })
			if i < 0 {
				return walks
			}
			c.flow[arcs[i].Edge]--
			walk, node = append(walk, arcs[i].Edge), arcs[i].Node
		}
		slices.Reverse(walk)
		walks = append(walks, walk)
	}
}

func (c *Cuts) edgesIntoSide() (edges []int32) {
	for _, node := range c.side {
		for _, arc := range c.in.At(node) {
			if c.seen[arc.Node] != c.search {
				edges = append(edges, arc.Edge)
			}
		}
	}
	return edges
}
