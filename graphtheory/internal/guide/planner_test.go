package guide

import (
	"slices"
	"testing"

	"acorn-solve/graphtheory/internal/dynamic"
)

// board plays the theory to a planner, and takes every suggestion.
type board struct {
	dynamic.Graph
	Planner
	now int32
}

func (*board) Spend(int) {}

func newBoard(nodes int, edges ...[2]int32) *board {
	b := &board{}
	for _, edge := range edges {
		b.Tails, b.Heads = append(b.Tails, edge[0]), append(b.Heads, edge[1])
	}
	b.States, b.Meter = make([]dynamic.State, len(edges)), b
	b.Index(nodes)
	b.Reset(&b.Graph, 2)
	return b
}

func (b *board) search(root int32, forbidden ...int32) *Search {
	reached, needed := dynamic.NewLabels(b.Nodes()), dynamic.NewLabels(b.Nodes())
	s := &Search{&b.Graph, root, &reached, &dynamic.SpanningTree{}, &needed, func(node int32) bool { return slices.Contains(forbidden, node) }}
	reached.Add(root, 0, 0)
	s.Possible.Build(&b.Graph, root)
	b.AddSearch(s)
	return s
}

func (b *board) follow() (taken []Decision) {
	for d := b.Suggest(b.now); d.Edge != dynamic.None; d = b.Suggest(b.now) {
		b.States[d.Edge], taken = dynamic.Assigned(d.Present, b.now), append(taken, d)
		b.now++
		for _, s := range b.searches {
			if !d.Present {
				s.Possible.Remove([]int32{d.Edge}, b.now)
			} else if s.Reached.Has(b.Tails[d.Edge]) && !s.Reached.Has(b.Heads[d.Edge]) {
				s.Reached.Add(b.Heads[d.Edge], d.Edge, b.now)
			}
		}
	}
	return taken
}

func TestSuggestions(t *testing.T) {
	// From 0 to 4 there is a short way through 1, and a long one through 2 and 3.
	edges := [][2]int32{{0, 1}, {1, 4}, {0, 2}, {2, 3}, {3, 4}, {4, 5}}
	for name, test := range map[string]struct {
		ask  func(b *board)
		want []Decision
	}{
		"the shortest path": {func(b *board) { b.Ask(Request{Search: b.search(0), Target: 4}) }, []Decision{{0, true}, {1, true}}},
		"round a rival": {func(b *board) {
			b.search(1, 4)
			b.Ask(Request{Search: b.search(0), Target: 4})
		}, []Decision{{2, true}, {3, true}, {4, true}}},
		"the narrower wall": {func(b *board) { b.Ask(Request{Search: b.search(0), Target: 5, Cut: true}) }, []Decision{{5, false}}},
		"paths before cuts": {func(b *board) {
			s := b.search(0)
			b.Ask(Request{Search: s, Target: 5, Cut: true})
			b.Ask(Request{Search: s, Atom: 1, Target: 1})
		}, []Decision{{0, true}, {5, false}}},
		"nothing for a request taken back": {func(b *board) {
			b.Ask(Request{Search: b.search(0), Target: 4, Time: 1})
			b.NoteBacktrack(0)
		}, nil},
	} {
		b := newBoard(6, edges...)
		test.ask(b)
		if got := b.follow(); !slices.Equal(got, test.want) {
			t.Errorf("%s: got %v, want %v", name, got, test.want)
		}
	}
}

// The short way from 0 to 2 takes node 1, which is the only way from 5 to 6.
func TestNegotiationMovesAnEarlyPathAside(t *testing.T) {
	b := newBoard(7, [][2]int32{{0, 1}, {1, 2}, {0, 3}, {3, 4}, {4, 2}, {5, 1}, {1, 6}}...)
	first, second := b.search(0, 6), b.search(5, 2)
	b.Ask(Request{Search: first, Target: 2})
	b.Ask(Request{Search: second, Atom: 1, Target: 6})
	b.negotiation.noteCrossing(&b.Planner)
	if b.follow(); !first.Reached.Has(2) || !second.Reached.Has(6) || first.Reached.Has(1) {
		t.Errorf("the paths are %v and %v", first.Reached.Log, second.Reached.Log)
	}
}
