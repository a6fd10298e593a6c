package digraph

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomEdges(random *rand.Rand, nodes, count int) (tails, heads []int32) {
	for range count {
		tails, heads = append(tails, random.Int32N(int32(nodes))), append(heads, random.Int32N(int32(nodes)))
	}
	return tails, heads
}

func TestAComponentIsWhatReachesBothWays(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 1000 {
		nodes := 1 + random.IntN(10)
		tails, heads := randomEdges(random, nodes, random.IntN(2*nodes))
		out := NewAdjacency(nodes, tails, heads)
		component, count := Components(&out)
		var from [][]bool
		for node := range int32(nodes) {
			from = append(from, reachedWithout(-1, nodes, []int32{node}, tails, heads, func(int32) bool { return true }))
		}
		for u := range nodes {
			for v := range nodes {
				if (component[u] == component[v]) != (from[u][v] && from[v][u]) || slices.Max(component) != count-1 {
					t.Fatalf("%v -> %v: %d components, %v", tails, heads, count, component)
				}
			}
		}
	}
}

func TestSeparateAgreesWithEverySetOfEdges(t *testing.T) {
	const nodes = 5
	random := rand.New(rand.NewPCG(5, 6))
	for range 300 {
		tails, heads := randomEdges(random, nodes, 4+random.IntN(7))
		var capacity []int32
		for range tails {
			capacity = append(capacity, 1+random.Int32N(2))
		}
		cuts, sources := NewCuts(nodes, tails, heads, capacity), []int32{0}
		cuts.AddSource(0)
		for target := int32(1); target < nodes; target++ {
			budget := random.IntN(4)
			cut, side := cuts.Separate(target, budget)
			var walks [][]int32
			if side == nil {
				walks = cuts.Walks(target)
			}
			cheapest, found := budget+1, budget+1
			for set := range 1 << len(tails) {
				var removed []int32
				cost := 0
				for edge := range int32(len(tails)) {
					if set>>edge&1 == 1 {
						removed, cost = append(removed, edge), cost+int(capacity[edge])
					}
				}
				works := func(edge int32) bool { return !slices.Contains(removed, edge) }
				if !reachedWithout(-1, nodes, sources, tails, heads, works)[target] {
					if cheapest = min(cheapest, cost); side != nil && slices.Equal(removed, slices.Sorted(slices.Values(cut))) {
						found = cost
					}
				}
				survives := func(walk []int32) bool {
					return reachedWithout(-1, nodes, sources, tails, heads, func(edge int32) bool { return works(edge) && slices.Contains(walk, edge) })[target]
				}
				if side == nil && cost <= budget && !slices.ContainsFunc(walks, survives) {
					t.Fatalf("%v -> %v: %v meets all of %v", tails, heads, removed, walks)
				}
			}
			if found != cheapest {
				t.Fatalf("%v -> %v with %v, target %d: the cut is %v, and the cheapest costs %d", tails, heads, capacity, target, cut, cheapest)
			}
			if random.IntN(2) == 0 {
				sources = append(sources, target)
				cuts.AddSource(target)
			}
		}
	}
}
