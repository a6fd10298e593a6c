package encode

import (
	"context"

	"acorn-solve/acorn/internal/network"
	"acorn-solve/sat"
)

// failures has a literal for each link that may fail and has an encoded edge.
// No other link's failure changes anything.
type failures struct {
	byEdge []sat.Lit // nil if no link may fail
	links  []network.Link
	lits   []sat.Lit // by index in links
}

func (f *Formula) failed(edge int32) sat.Lit {
	if f.failures.byEdge == nil || f.failures.byEdge[edge] == 0 {
		return f.no
	}
	return f.failures.byEdge[edge]
}

func (f *Formula) limitFailures(ctx context.Context) {
	p, all := f.facts, &f.failures
	if p.MaxLinkFailures == 0 {
		return
	}
	all.byEdge = make([]sat.Lit, len(p.Senders))
	for router := range f.routers(ctx) {
		for _, arc := range p.In.At(router) {
			if !p.Live[arc.Edge] || !p.MayFail(arc.Edge) || all.byEdge[arc.Edge] != 0 {
				continue
			}
			link, failed := network.NewLink(router, arc.Node), f.NewLit()
			all.links, all.lits = append(all.links, link), append(all.lits, failed)
			for _, edge := range p.EdgesOf(link) {
				all.byEdge[edge] = failed
			}
		}
	}
	if len(all.lits) > p.MaxLinkFailures {
		f.clause(f.count(ctx, all.lits, p.MaxLinkFailures+1)[p.MaxLinkFailures].Not())
	}
}

// count is a totalizer: entry i of its result is true if more than i of the
// literals are. Neighbours in the list, such as the links of one router, share
// partial sums, which lets the solver learn about them as a group.
func (b *builder) count(ctx context.Context, lits []sat.Lit, most int) []sat.Lit {
	if len(lits) == 1 {
		return lits
	}
	left := append([]sat.Lit{b.yes}, b.count(ctx, lits[:len(lits)/2], most)...)
	right := append([]sat.Lit{b.yes}, b.count(ctx, lits[len(lits)/2:], most)...)
	sum := make([]sat.Lit, min(len(lits), most))
	for i := range sum {
		sum[i] = b.NewLit()
	}
	for i := 0; i < len(left) && ctx.Err() == nil; i++ {
		for j := max(0, 1-i); j < len(right) && i+j <= len(sum); j++ {
			b.clause(left[i].Not(), right[j].Not(), sum[i+j-1])
		}
	}
	return sum
}
