package dynamic

import (
	"slices"
	"testing"
)

func TestSpanningTreeHasWhatIsReachable(t *testing.T) {
	eachHistory(t, func(t *testing.T, h *history) {
		var tree SpanningTree
		tree.Build(&h.Graph, 0)
		h.play(t, func(_, absent []int32) {
			tree.Undo(h.now())
			before := slices.Clone(tree.nodes)
			lost := tree.Remove(absent, h.now())
			for node, distance := range h.distances(0, h.possible) {
				reachable, reported := distance != Unbounded, slices.Contains(lost, Timed{int32(node), h.now()})
				if tree.Has(int32(node)) != reachable || tree.LostBy(int32(node), h.now()) == reachable || reported != (before[node].attached && !reachable) {
					t.Errorf("node %d: reachable %v, but %+v, and lost %v", node, reachable, tree.nodes[node], lost)
				}
			}
		})
	})
}

func TestShortestPathsAgreeWithBellmanFord(t *testing.T) {
	eachHistory(t, func(t *testing.T, h *history) {
		limit := h.random.Int64N(10)
		sure, possible := NewShortestPaths(&h.Graph, true, limit, h.sure), NewShortestPaths(&h.Graph, true, limit, h.possible)
		sure.SearchFrom(0)
		possible.SearchFrom(0)
		check := func(p *ShortestPaths, update func([]int32, int32) []Change, edges []int32) {
			p.Undo(h.now())
			before := slices.Clone(p.Distance)
			changes := update(edges, h.now())
			for node, want := range h.distances(0, p.Usable) {
				if want > limit {
					want = Unbounded
				}
				reported := slices.ContainsFunc(changes, func(c Change) bool { return int(c.Node) == node })
				if p.Distance[node] != want || want != before[node] && !reported {
					t.Errorf("node %d is at %d, want %d; change reported: %v", node, p.Distance[node], want, reported)
				}
				if via := p.Via[node]; node != 0 && want != Unbounded && (!p.Usable(via) || p.Distance[h.Tails[via]]+p.Length(via) != want) {
					t.Errorf("edge %d is on no shortest path to %d", via, node)
				}
			}
		}
		h.play(t, func(present, absent []int32) {
			check(sure, sure.Add, present)
			check(possible, possible.Remove, absent)
		})
	})
}

func TestFlowEqualsTheLeastCut(t *testing.T) {
	eachHistory(t, func(t *testing.T, h *history) {
		flow, limit := NewFlow(&h.Graph, 0, h.last(), h.possible), 1+h.random.Int64N(6)
		h.play(t, func(_, _ []int32) {
			if h.random.IntN(10) == 0 {
				flow.Clear()
			}
			flow.Settle(limit)
			surplus, crossing := make([]int64, h.Nodes()), int64(0)
			for edge := range int32(len(h.Tails)) {
				amount := flow.Amount[edge]
				if amount < 0 || amount > int64(h.Weights[edge]) || amount > 0 && (!h.possible(edge) || !slices.Contains(flow.Carrying, edge)) {
					t.Errorf("edge %d carries %d", edge, amount)
				}
				surplus[h.Tails[edge]] -= amount
				surplus[h.Heads[edge]] += amount
				if flow.Total < limit && h.possible(edge) && flow.LeavesSide(edge) {
					crossing += int64(h.Weights[edge])
				}
			}
			want := make([]int64, h.Nodes())
			want[0], want[h.last()] = -flow.Total, flow.Total
			if least := h.leastCut(h.possible); flow.Total != min(least, limit) || !slices.Equal(surplus, want) || least < limit && crossing != least {
				t.Errorf("flow %d with surpluses %v and a cut of %d; the least cut is %d, the limit %d", flow.Total, surplus, crossing, least, limit)
			}
		})
	})
}

func TestOrderFailsJustOnACycle(t *testing.T) {
	eachHistory(t, func(t *testing.T, h *history) {
		var position []int32
		for _, p := range h.random.Perm(h.Nodes()) {
			position = append(position, int32(p))
		}
		order := NewOrder(&h.Graph, position)
		h.play(t, func(present, _ []int32) {
			failed := slices.ContainsFunc(present, func(edge int32) bool { return !order.Insert(edge) })
			if failed != h.hasCycle(h.sure) || failed && !h.isCycle(order.Cycle, h.sure) {
				t.Errorf("failed %v, with the cycle %v", failed, order.Cycle)
			} else if failed {
				h.backtrack(len(h.marks) - 1)
			}
			for _, edge := range h.trail {
				if h.sure(edge) && order.position[h.Tails[edge]] >= order.position[h.Heads[edge]] {
					t.Errorf("edge %d runs against %v", edge, order.position)
				}
			}
		})
	})
}

func TestCycleFinderGivesACycleOrAnOrder(t *testing.T) {
	eachHistory(t, func(t *testing.T, h *history) {
		finder := NewCycleFinder(&h.Graph)
		h.play(t, func(_, _ []int32) {
			found := finder.Find(h.random.IntN(2) == 0)
			if found != h.hasCycle(h.possible) || found && !h.isCycle(finder.cycle, h.possible) {
				t.Errorf("found %v: %v", found, finder.cycle)
			}
			for edge := range int32(len(h.Tails)) {
				forwards := finder.Finished[h.Tails[edge]] > finder.Finished[h.Heads[edge]]
				if finder.Uses(edge) != slices.Contains(finder.cycle, edge) || !found && h.possible(edge) && !forwards {
					t.Errorf("edge %d, with the cycle %v and the order %v", edge, finder.cycle, finder.Finished)
				}
			}
		})
	})
}

func TestPathFinderKeepsToThePastAndAvoidsTolls(t *testing.T) {
	eachHistory(t, func(t *testing.T, h *history) {
		var finder PathFinder
		target := NewTarget(&h.Graph, h.last())
		h.play(t, func(_, _ []int32) {
			time, dear := h.random.Int32N(h.now()+1), h.random.Int32N(h.last())
			usable := func(edge int32) bool { return !h.States[edge].FalseBefore(time) }
			if h.distances(0, usable)[h.last()] == Unbounded {
				return
			}
			avoidable := h.distances(0, func(edge int32) bool { return usable(edge) && h.Heads[edge] != dear })[h.last()] != Unbounded
			path := finder.Find(nil, &h.Graph, []Timed{{Node: 0}}, target, time, func(node int32) int64 {
				if node == dear {
					return 1000
				}
				return 0
			})
			at := int32(0)
			for _, edge := range path {
				if h.Tails[edge] != at || !usable(edge) || avoidable && h.Heads[edge] == dear {
					t.Errorf("at time %d, with a toll on %d, the path is %v", time, dear, path)
				}
				at = h.Heads[edge]
			}
			if at != h.last() {
				t.Errorf("the path %v ends at %d", path, at)
			}
		})
	})
}
