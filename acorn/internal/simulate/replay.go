package simulate

import (
	"context"
	"fmt"
	"slices"

	"acorn-solve/acorn/internal/network"
)

// Replay works out the routes of a state, and which routers chose wrongly. It
// fails if ctx is done, or if the choices are not a tree of permitted routes
// under conditions that the check allows.
func Replay(ctx context.Context, p *network.Problem, state network.State) (*Routing, error) {
	if err := checkBudget(p, state.Failures); err != nil {
		return nil, err
	}
	r, order := newRouting(p, state.Conditions)
	for i := 0; i < len(order); i++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, arc := range p.Out.At(order[i]) {
			if state.Via[arc.Node] != arc.Edge {
				continue
			}
			if export := r.Export(arc.Edge); export.Permitted && !r.down[arc.Edge] && !p.IsRoot(arc.Node) {
				r.take(arc.Edge, export.Route)
				order = append(order, arc.Node)
			}
		}
	}
	for router, edge := range state.Via {
		if edge != r.State.Via[router] {
			return nil, fmt.Errorf("router %s chose a route that is not on offer", p.Label(int32(router)))
		}
	}

	const stable = network.FullLevel + 1
	wrongAt, cache := slices.Repeat([]network.Level{stable}, p.Routers), newExportCache(p.Network)
	for _, sender := range order {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		r.eachBetterOffer(sender, &cache, func(edge int32, _ *network.Route, level network.Level) {
			wrongAt[p.Receivers[edge]] = min(wrongAt[p.Receivers[edge]], level)
		})
	}
	for router, level := range wrongAt {
		if level != stable {
			r.Mistakes = append(r.Mistakes, Mistake{int32(router), level})
		}
	}
	return r, nil
}

func checkBudget(p *network.Problem, f network.Failures) error {
	if cables := p.CablesIn(f.FailedLinks...); cables > p.MaxLinkFailures || len(f.FailedRouters) > p.MaxRouterFailures {
		return fmt.Errorf("%d cables and %d routers failed, over the budget", cables, len(f.FailedRouters))
	}
	for _, router := range f.FailedRouters {
		if !p.RouterMayFail(router) {
			return fmt.Errorf("router %s failed, though it may not", p.Label(router))
		}
	}
	return nil
}

// IsReal reports whether a replayed state is stable at every level.
func (r *Routing) IsReal() bool { return len(r.Mistakes) == 0 }

// StableAt reports whether a replayed state is stable at a level.
func (r *Routing) StableAt(level network.Level) bool {
	return !slices.ContainsFunc(r.Mistakes, func(m Mistake) bool { return m.Level <= level })
}
