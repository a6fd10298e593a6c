package routing

import (
	"math/rand/v2"
	"net/netip"
	"slices"

	"acorn-solve/acorn/internal/config/model"
	"acorn-solve/acorn/internal/config/survey"
)

// maxChanges is how often one router may change its mind before a run is given up.
const maxChanges = 200

// run lets the routers exchange their routes to one prefix, from a cold start,
// one router at a time. Its memory is used again for the next prefix.
type run struct {
	*view
	prefix  int
	p       survey.Prefix
	nodes   []node
	offers  []Offer // by channel
	touched []int
	queue   []int
	inOSPF  map[int]way
	// redistributors are the routers that may bring the prefix into an IGP.
	redistributors []int

	// shuffle, unless nil, picks the router that acts next.
	shuffle *rand.Rand
	// pins, unless nil, holds each router to the route from one session, or else to its own.
	pins map[int]*survey.Session

	own        []Offer
	contenders []*Offer
	hops       []Hop
	lastHops   [][]Hop // by router; most of its prefixes share their next hops
}

// node is a router's state for the prefix.
type node struct {
	touched, queued bool
	changes         int
	best            Offer

	origins                []survey.Origin
	configured, ospf, isis Route
	bgp, installed         Route
	// externals are what it brings into OSPF, and into each level of IS-IS.
	externals [3]external
}

func (s *Simulation) newRun() *run {
	return &run{view: s.newView(), nodes: make([]node, len(s.Routers)), offers: make([]Offer, s.channels), lastHops: make([][]Hop, len(s.Routers))}
}

func (r *run) offersTo(router int) []Offer {
	channels := r.incoming[router]
	if channels == nil {
		return nil
	}
	return r.offers[channels[0].index:][:len(channels)]
}

func (r *run) touch(router int) *node {
	n := &r.nodes[router]
	if !n.touched {
		n.touched, r.touched = true, append(r.touched, router)
	}
	return n
}

func (r *run) wake(router int) {
	if n := r.touch(router); !n.queued && !r.failed[router] {
		n.queued, r.queue = true, append(r.queue, router)
	}
}

// start sets up what does not depend on any router's choice.
func (r *run) start(prefix int) {
	for _, router := range r.touched {
		r.nodes[router] = node{}
		clear(r.offersTo(router))
	}
	r.prefix, r.p, r.touched, r.queue, r.redistributors = prefix, r.prefixes[prefix], r.touched[:0], nil, nil
	for rest := r.p.Origins; len(rest) > 0; {
		router, count := rest[0].Router, 1
		for count < len(rest) && rest[count].Router == router {
			count++
		}
		if n := r.touch(router); !r.failed[router] {
			n.origins, n.configured = rest[:count], r.configuredRoute(prefix, rest[:count])
			r.install(router)
			r.wake(router)
		}
		rest = rest[count:]
	}
	r.inOSPF = r.ospf.internal(r.p)
	r.updateIGPs()
	if r.p.Bits() == 0 {
		for router := range r.Routers {
			r.wake(router)
			for i := range r.outgoing[router] {
				if c := &r.outgoing[router][i]; c.up && c.From.Neighbor.Export.Default {
					r.deliver(c, r.receive(c, r.p.Prefix, r.ownDefault(c), c.address))
				}
			}
		}
	}
	for _, a := range r.announcements[prefix] {
		channels := r.incoming[a.Session.Ends[0].Router]
		if i := slices.IndexFunc(channels, func(c *Channel) bool { return c.Session == a.Session }); i >= 0 && channels[i].up {
			r.deliver(channels[i], r.receive(channels[i], r.p.Prefix, &a.Route, channels[i].address))
		}
	}
}

// settle reports whether the routers come to rest.
func (r *run) settle(prefix int) bool {
	r.start(prefix)
	for {
		// An IGP is quicker than BGP. One router acts at a time, since two that acted together might undo each other for ever.
		if router, changed := r.redistributeOnce(); changed {
			if r.nodes[router].changes++; r.nodes[router].changes > maxChanges {
				return false
			}
			r.updateIGPs()
			continue
		}
		if len(r.queue) == 0 {
			return true
		}
		for len(r.queue) > 0 {
			if r.shuffle != nil {
				i := r.shuffle.IntN(len(r.queue))
				r.queue[0], r.queue[i] = r.queue[i], r.queue[0]
			}
			router := r.queue[0]
			r.queue, r.nodes[router].queued = r.queue[1:], false
			if r.activate(router); r.nodes[router].changes > maxChanges {
				return false
			}
		}
	}
}

// redistributeOnce brings one router's externals up to date, if any are not.
func (r *run) redistributeOnce() (router int, changed bool) {
	for _, router := range r.intoIGPs {
		n := &r.nodes[router]
		if !n.touched && r.p.Bits() > 0 || r.failed[router] {
			continue
		}
		externals := [3]external{r.ospf.announce(r.view, router, r.p.Prefix, &n.installed)}
		for i, level := range levels {
			externals[1+i] = r.isis.announce(r.view, router, level, r.p.Prefix, &n.installed)
		}
		if externals != n.externals {
			if r.touch(router).externals = externals; !slices.Contains(r.redistributors, router) {
				r.redistributors = append(r.redistributors, router)
			}
			return router, true
		}
	}
	return 0, false
}

func (r *run) updateIGPs() {
	var externals [3][]external
	for _, router := range r.redistributors {
		for i, e := range r.nodes[router].externals {
			if e.announced {
				externals[i] = append(externals[i], e)
			}
		}
	}
	inISIS := map[int]Route{}
	r.isis.routes(r.p, [2][]external(externals[1:]), func(router int, route Route) { inISIS[router] = route })
	if len(r.inOSPF) == 0 && len(inISIS) == 0 && r.redistributors == nil {
		return
	}
	for router := range r.Routers {
		var inOSPF Route
		if w, ok := r.inOSPF[router]; ok {
			inOSPF = r.ospf.route(router, w)
		} else if r.Routers[router].OSPF != nil {
			inOSPF = r.ospf.externalRoute(router, externals[0])
		}
		if n := &r.nodes[router]; !n.ospf.equal(&inOSPF) || !n.isis.equal(new(inISIS[router])) {
			r.touch(router)
			n.ospf, n.isis = inOSPF, inISIS[router]
			r.install(router)
			r.wake(router)
		}
	}
}

// install reports whether the router now has its route from another protocol than before.
func (r *run) install(router int) bool {
	n := &r.nodes[router]
	before := n.installed.Protocol
	n.installed = preferred(preferred(preferred(n.configured, n.ospf), n.isis), n.bgp)
	n.installed.Router = int32(router)
	return n.installed.Protocol != before
}

// gather lists a router's offers, its own first. The list is good until the next call.
func (r *run) gather(router int) []*Offer {
	n := &r.nodes[router]
	r.own, r.contenders = r.ownOffers(r.own[:0], router, r.prefix, n.origins, &n.installed), r.contenders[:0]
	for _, offers := range [][]Offer{r.own, r.offersTo(router)} {
		for i := range offers {
			if offers[i].Attributes != nil {
				r.contenders = append(r.contenders, &offers[i])
			}
		}
	}
	return r.contenders
}

// activate has a router choose among its offers, install the result, and tell its neighbours.
func (r *run) activate(router int) {
	n, bgp := &r.nodes[router], r.Routers[router].BGP
	if bgp == nil {
		return
	}
	offers := r.gather(router)
	if r.pins != nil {
		offers = slices.DeleteFunc(offers, func(o *Offer) bool { return o.session() != r.pins[router] })
	}
	offers = contenders(&bgp.Choice, offers)
	var best Offer
	if chosen := choose(&bgp.Choice, offers, n.best.Via); chosen != nil {
		best = *chosen
	}
	if r.pins != nil {
		offers = contenders(&bgp.Choice, r.gather(router))
	}
	n.bgp = r.bgpRoute(router, &best, offers)
	before := n.installed.Protocol
	// Its own offers come from the installed route, if that is not BGP's.
	if r.install(router) && (before != model.NoProtocol || n.installed.Protocol != model.FromBGP) {
		n.changes++
		r.wake(router)
	}
	if !best.equal(&n.best) {
		n.best = best
		n.changes++
		r.advertise(router)
	}
}

func (r *run) advertise(router int) {
	best := &r.nodes[router].best
	held := suppressed(r.Routers[router].BGP, r.p.Prefix, best)
	var sent *Attributes
	for i := range r.outgoing[router] {
		c := &r.outgoing[router][i]
		if !c.sendsAsPrevious {
			sent = send(c, r.p.Prefix, best, held)
		}
		switch {
		case !c.up, r.p.Bits() == 0 && c.From.Neighbor.Export.Default:
		case sent == nil || heldBack(c, best):
			r.deliver(c, Offer{})
		default:
			r.deliver(c, r.receive(c, r.p.Prefix, sent, nextHop(c, sent, best.Via)))
		}
	}
}

// deliver replaces a channel's offer, and wakes the receiver unless neither that nor the old one is a contender.
func (r *run) deliver(c *Channel, offer Offer) {
	old, n := &r.offers[c.index], &r.nodes[c.to]
	matters := func(o *Offer) bool {
		if o.Attributes == nil || n.best.Attributes == nil || r.pins != nil {
			return o.Attributes != nil
		}
		order, _ := compareMerit(c.choice, o, &n.best)
		return order <= 0
	}
	if !n.queued && (matters(old) || matters(&offer)) {
		r.wake(int(c.to))
	}
	*old = offer
}

// bgpRoute is what BGP asks to have installed.
func (r *run) bgpRoute(router int, best *Offer, contenders []*Offer) Route {
	bgp := r.Routers[router].BGP
	if best.Via == nil && !best.aggregate {
		return Route{}
	}
	route := Route{Protocol: model.FromBGP, Distance: bgp.LocalDistance, Metric: best.Metric, Tag: best.Tag, BGP: best.Attributes}
	paths := bgp.Choice.MaxExternalPaths
	switch {
	case best.aggregate:
		route.Protocol, route.Discard = model.FromAggregate, true
	case best.kind == model.External:
		route.Distance = bgp.ExternalDistance
	case best.kind == model.Internal:
		route.Distance, paths = bgp.InternalDistance, bgp.Choice.MaxInternalPaths
	}
	if best.Distance != 0 {
		route.Distance = best.Distance
	}
	if !route.Discard {
		if route.Hops = r.nextHops(router, best, contenders, paths); route.Hops == nil {
			return Route{}
		}
	}
	return route
}

// nextHops are the best route's, and then the lowest of those that share its load.
func (r *run) nextHops(router int, best *Offer, contenders []*Offer, most int) []Hop {
	hops, own, choice := r.hops[:0], best.Hop, &r.Routers[router].BGP.Choice
	for _, other := range contenders {
		if hop := other.Hop; other.Via != nil && hop != own && sharesLoad(choice, best, other) {
			hops = append(hops, hop)
		}
	}
	hops = sortHops(hops)
	hops = hops[:min(len(hops), most-1)]
	place, _ := slices.BinarySearchFunc(hops, own, compareHops)
	r.hops = slices.Insert(hops, place, own)
	hops = slices.DeleteFunc(r.hops, func(hop Hop) bool { return hop.Port == nil && !r.usable(best.Via, hop.Address) })
	if len(hops) == 0 {
		return nil
	}
	if !slices.Equal(hops, r.lastHops[router]) {
		r.lastHops[router] = slices.Clone(hops)
	}
	return r.lastHops[router]
}

// usable reports whether a next hop, which BGP has taken for good, can also be installed.
func (r *run) usable(c *Channel, nextHop netip.Addr) bool {
	way := r.resolve(c.To.Router, nextHop)
	return way.serves(r.prefix) && (!c.To.Neighbor.Adjacent || way.protocol == model.FromConnected)
}

// result copies the state out.
func (r *run) result() *Table {
	slices.Sort(r.touched)
	t := &Table{Prefix: r.p.Prefix, Routes: make([]Route, 0, len(r.touched))}
	for _, router := range r.touched {
		n, bgp := &r.nodes[router], r.Routers[router].BGP
		if n.installed.Protocol != model.NoProtocol {
			t.Routes = append(t.Routes, n.installed)
		}
		if n.best.Attributes == nil {
			continue
		}
		if t.Choices == nil {
			t.Choices = make([]Choice, 0, len(r.touched))
		}
		if t.Choices = append(t.Choices, Choice{router, n.best}); !r.watchful[router] && !hasAggregateOver(bgp, t.Prefix) {
			continue
		}
		if t.held == nil {
			t.held = map[int][]*Attributes{}
		}
		for _, offer := range r.gather(router) {
			if !offer.aggregate {
				t.held[router] = append(t.held[router], offer.Attributes)
			}
		}
	}
	return t
}
