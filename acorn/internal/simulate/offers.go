package simulate

import (
	"math/bits"
	"slices"

	"acorn-solve/acorn/internal/network"
	"acorn-solve/internal/digraph"
)

// offer is what a route map made of a route.
type offer struct {
	rank  rank // noRoute if it was dropped
	route network.Route
}

func (r *Routing) offerOn(edge int32) offer {
	export := r.Export(edge)
	if !export.Permitted {
		return offer{rank: noRoute}
	}
	return offer{rankOf(r.Protocol, &export.Route.Values), export.Route}
}

// offers works out what one sender after another announces. It applies a route
// map once for all of a sender's edges, and mostly once for all senders of like
// routes: in a large network those are of a few dozen kinds.
type offers struct {
	*Routing
	sender int32
	turn   int64 // counts senders, from 1
	kind   int64 // a turn whose sender had the same values, and like this one no tags; or this turn

	kinds []knownKind  // by a hash of the values
	known []knownOffer // by a hash of the kind and the route map
}

type knownKind struct {
	values network.Values
	turn   int64
}

type knownOffer struct {
	kind     int64 // 0 if the route map looks at the path, which no two senders share
	turn     int64
	routeMap int32
	offer
}

func newOffers(r *Routing) *offers {
	const most = 512
	size := min(1<<bits.Len(uint(r.Routers/4)), most)
	return &offers{Routing: r, kinds: make([]knownKind, size), known: make([]knownOffer, size)}
}

// turnTo takes a sender that has a route, which must not change during its turn.
func (o *offers) turnTo(sender int32) {
	o.turn++
	o.sender, o.kind = sender, o.turn
	if held := &o.Routes[sender]; len(held.Tags) == 0 {
		var sum uint32
		for _, value := range &held.Values {
			sum = 31*sum + value
		}
		known := &o.kinds[scatter(sum)&uint32(len(o.kinds)-1)]
		if known.turn == 0 || known.values != held.Values {
			*known = knownKind{held.Values, o.turn}
		}
		o.kind = known.turn
	}
}

func scatter(n uint32) uint32 { return n * 0x9e3779b1 >> 20 }

// over returns the offer on one of the sender's edges. It is good until the next call.
func (o *offers) over(edge int32) *offer {
	routeMap := o.MapOf[edge]
	known := &o.known[(scatter(uint32(o.kind))+uint32(routeMap))&uint32(len(o.known)-1)]
	if known.routeMap != routeMap || known.kind != o.kind && known.turn != o.turn {
		if *known = (knownOffer{o.kind, o.turn, routeMap, o.offerOn(edge)}); looksAtPath(o.Maps[routeMap].Rules) {
			known.kind = 0
		}
	}
	return &known.offer
}

func looksAtPath(rules []network.Rule) bool {
	for i := range rules {
		if slices.ContainsFunc(rules[i].Matches, func(m network.Match) bool { return m.Kind != network.CommIn && m.Kind != network.TagIn }) {
			return true
		}
	}
	return false
}

// eachBetter visits a sender's offers that beat their receivers' routes.
func (o *offers) eachBetter(sender int32, visit func(arc digraph.Arc, better *offer)) {
	o.turnTo(sender)
	for arcs := o.skipLosers(o.Out.At(sender)); len(arcs) > 0; arcs = o.skipLosers(arcs[1:]) {
		arc := arcs[0]
		if made := o.over(arc.Edge); made.rank.from(sender).beats(o.ranks[arc.Node]) && !o.down[arc.Edge] && (!o.Has[arc.Node] || !o.OnPath(arc.Node, sender)) {
			visit(arc, made)
		}
	}
}

// skipLosers passes over the arcs whose offers are already known to lose. That
// is nearly all, so this loop makes no call and keeps its values in registers.
func (o *offers) skipLosers(arcs []digraph.Arc) []digraph.Arc {
	mapOf, ranks, cache, kind, sender := o.MapOf, o.ranks, o.known, o.kind, o.sender
	slot, mask := scatter(uint32(kind)), uint32(len(cache)-1)
	for i, arc := range arcs {
		routeMap := mapOf[arc.Edge]
		if known := &cache[(slot+uint32(routeMap))&mask]; known.kind != kind || known.routeMap != routeMap || known.rank.from(sender).beats(ranks[arc.Node]) {
			return arcs[i:]
		}
	}
	return nil
}
