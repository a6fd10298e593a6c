package digraph

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// reachedWithout searches the plain way, with one node taken out.
func reachedWithout(removed int32, nodes int, roots, tails, heads []int32, usable func(int32) bool) []bool {
	reached := make([]bool, nodes)
	for _, root := range roots {
		reached[root] = root != removed
	}
	for range nodes {
		for e, tail := range tails {
			if reached[tail] && heads[e] != removed && usable(int32(e)) {
				reached[heads[e]] = true
			}
		}
	}
	return reached
}

func TestADominatorIsANodeWhoseLossCutsAnotherOff(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var tree Dominators // reused, as its callers do
	for range 2000 {
		nodes := 1 + random.IntN(14)
		draw := func(count int) (list []int32) {
			for range count {
				list = append(list, random.Int32N(int32(nodes)))
			}
			return list
		}
		edges := random.IntN(3 * nodes)
		roots, tails, heads := draw(1+random.IntN(2)), draw(edges), draw(edges)
		usable := func(edge int32) bool { return edge%7 != 3 }
		out, in := NewAdjacency(nodes, tails, heads), NewAdjacency(nodes, heads, tails)
		tree.Compute(&out, &in, roots, usable)
		reached := reachedWithout(-1, nodes, roots, tails, heads, usable)
		for u := range int32(nodes) {
			if tree.Reachable(u) != reached[u] {
				t.Fatalf("%v -> %v from %v: node %d", tails, heads, roots, u)
			}
			left := reachedWithout(u, nodes, roots, tails, heads, usable)
			for v := range int32(nodes) {
				if !reached[u] || !reached[v] {
					continue
				}
				nearest := tree.Immediate(v)
				throughNearest := u == v || nearest >= 0 && tree.Dominates(u, nearest)
				if nearest == v || tree.Dominates(u, v) == left[v] || throughNearest == left[v] {
					t.Fatalf("%v -> %v from %v: nodes %d and %d", tails, heads, roots, u, v)
				}
			}
		}
	}
}

func TestAncestryAgreesWithWalkingUp(t *testing.T) {
	const nodes = 300
	random, forest, parents := rand.New(rand.NewPCG(3, 4)), NewAncestry(nodes), make([]int32, nodes)
	for v := range int32(nodes) {
		if v%100 == 0 {
			parents[v] = -1
			forest.PlaceRoot(v)
		} else {
			parents[v] = v - 1 - random.Int32N(min(v, 3))
			forest.Place(v, parents[v])
		}
		var line []int32
		for u := v; u >= 0; u = parents[u] {
			line = append(line, u)
		}
		for u := range int32(nodes) {
			if forest.Above(u, v) != slices.Contains(line, u) || int(forest.Depth(v)) != len(line)-1 {
				t.Fatalf("node %d and the line %v", u, line)
			}
		}
	}
}

func TestHeapGivesTheLeastKey(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	var heap Heap
	var sorted []int64
	for range 3000 {
		if heap.Len() == 0 || random.IntN(5) < 3 {
			key := random.Int64N(200)
			heap.Push(int32(key), key)
			sorted = append(sorted, key)
			slices.Sort(sorted)
			continue
		}
		if node, key := heap.Pop(); key != sorted[0] || int64(node) != key {
			t.Fatalf("got node %d with key %d, want %d", node, key, sorted[0])
		}
		sorted = sorted[1:]
	}
}
