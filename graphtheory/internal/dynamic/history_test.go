package dynamic

import (
	"math/rand/v2"
	"testing"
)

type unmetered struct{}

func (unmetered) Spend(int) {}

// history is a small random graph, with loops, parallel edges and weights of
// zero, whose edges are assigned in batches and taken back as a solver would.
type history struct {
	Graph
	random *rand.Rand
	trail  []int32
	marks  []int // the trail's length before each batch
}

func eachHistory(t *testing.T, check func(t *testing.T, h *history)) {
	for seed := range uint64(400) {
		h := &history{random: rand.New(rand.NewPCG(seed, 0))}
		nodes := 2 + h.random.Int32N(6)
		for range h.random.Int32N(3 * nodes) {
			h.Tails, h.Heads = append(h.Tails, h.random.Int32N(nodes)), append(h.Heads, h.random.Int32N(nodes))
			h.Weights = append(h.Weights, h.random.Uint32N(4))
		}
		h.States, h.Meter = make([]State, len(h.Tails)), unmetered{}
		h.Index(int(nodes))
		if check(t, h); t.Failed() {
			t.Fatalf("seed %d: edges %v to %v, weights %v, states %v", seed, h.Tails, h.Heads, h.Weights, h.States)
		}
	}
}

func (h *history) now() int32               { return int32(len(h.trail)) }
func (h *history) last() int32              { return int32(h.Nodes() - 1) }
func (h *history) sure(edge int32) bool     { return h.States[edge].IsTrue() }
func (h *history) possible(edge int32) bool { return !h.States[edge].IsFalse() }

// play calls step after each batch, and after each backtrack, which has no edges.
func (h *history) play(t *testing.T, step func(present, absent []int32)) {
	for i := 0; i < 30 && !t.Failed(); i++ {
		if len(h.marks) > 0 && h.random.IntN(4) == 0 {
			h.backtrack(h.random.IntN(len(h.marks)))
			step(nil, nil)
			continue
		}
		var present, absent []int32
		h.marks = append(h.marks, len(h.trail))
		for _, edge := range h.random.Perm(len(h.Tails))[:min(3, len(h.Tails))] {
			if !h.States[edge].IsOpen() {
				continue
			}
			h.States[edge], h.trail = Assigned(h.random.IntN(2) == 0, h.now()), append(h.trail, int32(edge))
			if h.sure(int32(edge)) {
				present = append(present, int32(edge))
			} else {
				absent = append(absent, int32(edge))
			}
		}
		step(present, absent)
	}
}

func (h *history) backtrack(batches int) {
	for _, edge := range h.trail[h.marks[batches]:] {
		h.States[edge] = State{}
	}
	h.trail, h.marks = h.trail[:h.marks[batches]], h.marks[:batches]
}

// distances is Bellman and Ford's algorithm.
func (h *history) distances(source int32, usable func(int32) bool) []int64 {
	distance := Filled[int64](h.Nodes(), Unbounded)
	distance[source] = 0
	for range distance {
		for edge, tail := range h.Tails {
			if usable(int32(edge)) {
				distance[h.Heads[edge]] = min(distance[h.Heads[edge]], distance[tail]+int64(h.Weights[edge]))
			}
		}
	}
	return distance
}

func (h *history) hasCycle(usable func(int32) bool) bool {
	for edge, tail := range h.Tails {
		if usable(int32(edge)) && h.distances(h.Heads[edge], usable)[tail] != Unbounded {
			return true
		}
	}
	return false
}

// isCycle takes the edges backwards, as appendCycle lists them.
func (h *history) isCycle(edges []int32, usable func(int32) bool) bool {
	for i, edge := range edges {
		if !usable(edge) || h.Tails[edge] != h.Heads[edges[(i+1)%len(edges)]] {
			return false
		}
	}
	return len(edges) > 0
}

// leastCut tries every set of nodes that has the first and not the last.
func (h *history) leastCut(usable func(int32) bool) int64 {
	least := int64(Unbounded)
	for side := 1; side < 1<<h.last(); side += 2 {
		var capacity int64
		for edge, tail := range h.Tails {
			if usable(int32(edge)) && side>>tail&1 == 1 && side>>h.Heads[edge]&1 == 0 {
				capacity += int64(h.Weights[edge])
			}
		}
		least = min(least, capacity)
	}
	return least
}
