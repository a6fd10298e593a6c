package routing

import (
	"net/netip"

	"acorn-solve/acorn/internal/config/model"
	"acorn-solve/acorn/internal/config/survey"
)

var levels = [2]model.Levels{model.Level1, model.Level2}

// isis computes IS-IS's routes. No route passes from one level to the other but by redistribution.
type isis struct {
	*Simulation
	graphs [2]*graph
	// attached are the routers that offer level 1 a way out.
	attached []advert
}

func newISIS(s *Simulation) *isis {
	is := &isis{Simulation: s, graphs: [2]*graph{newGraph(), newGraph()}}
	for i, a := range s.ISIS {
		if s.up[a.From.Index] && s.up[a.To.Index] {
			is.graphs[a.Scope-1].connect(&s.ISIS[i])
		}
	}
	for r, router := range s.Routers {
		if router.ISIS == nil || s.failed[r] {
			continue
		}
		for i, level := range levels {
			if router.ISIS.Levels&level != 0 {
				is.graphs[i].join(r, len(s.Routers))
				is.graphs[i].closed[r] = router.ISIS.Overloaded
			}
		}
		if router.ISIS.Levels&model.Level1 != 0 && router.ISIS.SendsAttached && is.inLevel2(r) {
			is.attached = append(is.attached, advert{router: r})
		}
	}
	return is
}

func (is *isis) inLevel2(r int) bool { return is.graphs[1].out[r] != nil }

// routes calls found for each router that has a route, given what is redistributed at each level.
func (is *isis) routes(p survey.Prefix, externals [2][]external, found func(int, Route)) {
	// Level 1 comes last, and so prevails.
	for i := len(levels) - 1; i >= 0; i-- {
		var ads []advert
		for _, origin := range p.Origins {
			if port := origin.Port; origin.Connected() && port.ISIS != nil && is.up[port.Index] && is.Routers[port.Router].ISIS.Levels&levels[i] != 0 {
				ads = append(ads, advert{router: port.Router, cost: port.ISIS.Metrics[i]})
			}
		}
		for _, e := range externals[i] {
			ads = append(ads, advert{router: e.router, cost: e.metric})
		}
		wayOut := levels[i] == model.Level1 && p.Bits() == 0
		if ads == nil && !wayOut {
			continue
		}
		for _, r := range is.graphs[i].members {
			process := is.Routers[r].ISIS
			cost, hops := is.graphs[i].nearest(r, ads, false)
			if cost == unreachable && wayOut && process.HeedsAttached && !is.inLevel2(r) {
				cost, hops = is.graphs[i].nearest(r, is.attached, false)
			}
			if cost != unreachable {
				found(r, Route{Protocol: model.FromISIS, Distance: process.Distance, Metric: uint32(cost), Hops: hops[:min(len(hops), process.MaxPaths)]})
			}
		}
	}
}

// announce is what a router brings into a level for a prefix, given the route that it has installed.
func (is *isis) announce(v *view, r int, level model.Levels, prefix netip.Prefix, installed *Route) external {
	if process := is.Routers[r].ISIS; process != nil && process.Levels&level != 0 {
		if route, ok := v.intoIGP(model.FromISIS, r, prefix, installed, process.Redistributions, process.Defaults, level); ok {
			return external{announced: true, router: r, metric: route.Metric}
		}
	}
	return external{}
}
