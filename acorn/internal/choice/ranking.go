package choice

import (
	"slices"

	"acorn-solve/internal/digraph"
)

// Disputed returns, in order, the routers at which two real states can first part. If
// there are none, every environment has exactly one real state.
//
// Join each router's labels from the higher preference to the lower, and both
// ways where they are equal. A strongly connected component is ranked if
//
//   - no router has two preferences in it, and
//   - every arc in it adds to the metric, which cannot saturate.
//
// Order routes by component and then by metric. Through ranked components every
// hop then makes a route worse, in an order that each router's preference agrees
// with. So, best first, each route is settled by those before it: there is no
// dispute wheel (Griffin, Shepherd and Wilfong; Sobrinho). Failures only remove
// arcs. Shortest paths are ranked, and so is Gao-Rexford policy.
func (g *Graph) Disputed() []int32 { return g.disputed() }

func (g *Graph) findDisputed() (routers []int32) {
	tails, heads := slices.Clip(g.tails), slices.Clip(g.heads)
	for _, labels := range g.labelsOf {
		for i := 1; i < len(labels); i++ {
			higher, lower := labels[i-1], labels[i]
			if tails, heads = append(tails, higher), append(heads, lower); g.labels[higher].pref == g.labels[lower].pref {
				tails, heads = append(tails, lower), append(heads, higher)
			}
		}
	}
	out := digraph.NewAdjacency(len(g.labels), tails, heads)
	component, count := digraph.Components(&out)
	disputed := make([]bool, count)
	for arc, tail := range tails {
		head := heads[arc]
		if component[tail] != component[head] {
			continue
		}
		if arc >= len(g.tails) {
			disputed[component[tail]] = disputed[component[tail]] || g.labels[tail].pref != g.labels[head].pref
		} else if hop := g.moves[g.moveOf[arc]].hop; !hop.keep || hop.add == 0 || g.saturates {
			disputed[component[tail]] = true
		}
	}
	for router, labels := range g.labelsOf {
		if slices.ContainsFunc(labels, func(label int32) bool { return disputed[component[label]] }) {
			routers = append(routers, int32(router))
		}
	}
	return routers
}
