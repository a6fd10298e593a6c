package frr

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"acorn-solve/acorn/internal/config/model"
)

type ospfDraft struct {
	model.OSPF
	networks       []ospfNetwork
	reference      uint32
	defaultMetric  uint32
	distance       uint8
	passiveDefault bool
	authentication map[uint32]string // by area
	distributeList map[model.Protocol][]model.Condition
}

type ospfNetwork struct {
	at     model.Position
	prefix netip.Prefix
	area   uint32
}

type ospfInterfaceDraft struct {
	area, cost, hello, dead *uint32
	at                      model.Position // of the area
	passive                 *bool
	pointToPoint            bool
	neverElected            bool
	authentication          string
	keys                    map[string]string // by kind of authentication
}

const simplePassword = "simple"

func authenticationKind(a *args) string {
	return cmp.Or(string(a.After("authentication")), simplePassword)
}

func (d *ospfInterfaceDraft) key(kind string, words ...string) {
	if d.keys == nil {
		d.keys = map[string]string{}
	}
	d.keys[kind] = strings.Join(words, " ")
}

var ospfInterfaceCommands = append([]command{
	{Syntax: "ip ospf area <id>", Run: func(r *reader, a *args) { r.iface.ospf.area, r.iface.ospf.at = new(a.Word(3).Number()), a.At }},
	{Syntax: "ip ospf cost <1-65535>", Run: func(r *reader, a *args) { r.iface.ospf.cost = new(a.Word(3).Number()) }},
	{Syntax: "ip ospf hello-interval <1-65535>", Run: func(r *reader, a *args) { r.iface.ospf.hello = new(a.Word(3).Number()) }},
	{Syntax: "ip ospf dead-interval <1-65535>", Run: func(r *reader, a *args) { r.iface.ospf.dead = new(a.Word(3).Number()) }},
	{Syntax: "ip ospf dead-interval minimal hello-multiplier <1-20>", Run: func(r *reader, _ *args) {
		r.iface.ospf.hello, r.iface.ospf.dead = new(uint32(0)), new(uint32(1))
	}},
	{Syntax: "ip ospf network point-to-point|broadcast", Run: func(r *reader, a *args) { r.iface.ospf.pointToPoint = a.Has("point-to-point") }},
	{Syntax: "[no] ip ospf passive", Run: func(r *reader, a *args) { r.iface.ospf.passive = new(on(a)) }},
	{Syntax: "ip ospf priority <0-255>", Run: func(r *reader, a *args) { r.iface.ospf.neverElected = a.Word(3).Number() == 0 }},
	{Syntax: "ip ospf authentication [message-digest|null]", Run: func(r *reader, a *args) { r.iface.ospf.authentication = authenticationKind(a) }},
	{Syntax: "ip ospf authentication-key <word>", Run: func(r *reader, a *args) { r.iface.ospf.key(simplePassword, string(a.Word(3))) }},
	{Syntax: "ip ospf message-digest-key <word> md5 <word>", Run: func(r *reader, a *args) {
		r.iface.ospf.key("message-digest", string(a.Word(3)), string(a.Word(5)))
	}},
}, ignored("[no] ip ospf bfd|mtu-ignore|retransmit-interval|transmit-delay|graceful-restart ...")...)

var protocols = map[string]model.Protocol{
	"connected": model.FromConnected, "static": model.FromStatic, "ospf": model.FromOSPF, "isis": model.FromISIS, "bgp": model.FromBGP,
}

func ospfCommands() []command {
	const options = "[metric <0-16777214> | metric-type <1-2> | route-map <word>"
	inside := &mode{Commands: append([]command{
		exit,
		{Syntax: "[ospf] router-id <ip>", Run: func(r *reader, a *args) { r.ospf.RouterID = a.After("router-id").Address() }},
		{Syntax: "network <prefix> area <id>", Run: func(r *reader, a *args) {
			r.ospf.networks = append(r.ospf.networks, ospfNetwork{a.At, a.Word(1).Prefix().Masked(), a.Word(3).Number()})
		}},
		{Syntax: "[no] passive-interface default", Run: func(r *reader, a *args) { r.ospf.passiveDefault = on(a) }},
		{Syntax: "[no] passive-interface <word>", Run: func(r *reader, a *args) {
			r.interfaceNamed(string(a.After("passive-interface")), a.At).ospf.passive = new(on(a))
		}},
		{Syntax: "auto-cost reference-bandwidth <1-4294967>", Run: func(r *reader, a *args) { r.ospf.reference = a.Word(2).Number() }},
		{Syntax: "maximum-paths <1-65535>", Run: func(r *reader, a *args) { r.ospf.MaxPaths = int(a.Word(1).Number()) }},
		{Syntax: "(compatible rfc1583 | ospf rfc1583compatibility)", Run: func(r *reader, _ *args) { r.ospf.RFC1583 = true }},
		{Syntax: "default-metric <0-16777214>", Run: func(r *reader, a *args) { r.ospf.defaultMetric = a.Word(1).Number() }},
		{Syntax: "distance <1-255>", Run: func(r *reader, a *args) { r.ospf.distance = uint8(a.Word(1).Number()) }},
		{Syntax: "distance ospf [intra-area|inter-area|external <1-255>]*", Run: func(r *reader, a *args) {
			of := func(kind string) uint8 { return uint8(a.After(kind).Number()) }
			r.ospf.IntraDistance, r.ospf.InterDistance, r.ospf.ExternalDistance = of("intra-area"), of("inter-area"), of("external")
		}},
		{Syntax: "redistribute connected|static|isis|bgp " + options + "]*", Run: func(r *reader, a *args) {
			r.ospf.Redistributions = replacing(r.ospf.Redistributions, r.redistribution(a, ospfd, string(a.Word(1))))
		}},
		{Syntax: "distribute-list <word> out connected|static|isis|bgp", Run: func(r *reader, a *args) {
			list := r.optionalList(accessList, a.Word(1), a.At)
			r.ospf.distributeList[protocols[string(a.Word(3))]] = []model.Condition{{At: a.At, Test: model.PrefixIn, Prefixes: list}}
		}},
		{Syntax: "summary-address <prefix> [tag <n> | no-advertise]", Run: func(r *reader, a *args) {
			prefix := a.Word(1).Prefix().Masked()
			r.ospf.Summaries = append(slices.DeleteFunc(r.ospf.Summaries, func(old model.Summary) bool { return old.Prefix == prefix }),
				model.Summary{At: a.At, Prefix: prefix, Hidden: a.Has("no-advertise"), Tag: a.After("tag").Number()})
			if prefix.Bits() == 0 {
				a.Fail("the default route cannot be a summary")
			}
		}},
		{Syntax: "default-information originate " + options + " | always]*", Run: (*reader).ospfDefault},

		areaCommand("stub [no-summary]", func(_ *reader, area *model.Area, a *args) { area.Stub, area.NoSummaries = true, a.Has("no-summary") }),
		areaCommand("default-cost <0-16777215>", func(_ *reader, area *model.Area, a *args) { area.DefaultCost = a.Word(3).Number() }),
		areaCommand("range <prefix> [advertise | not-advertise | cost <0-16777215>]*", func(_ *reader, area *model.Area, a *args) {
			prefix := a.Word(3).Prefix().Masked()
			area.Ranges = append(slices.DeleteFunc(area.Ranges, func(old model.Range) bool { return old.Prefix == prefix }),
				model.Range{At: a.At, Prefix: prefix, Hidden: a.Has("not-advertise"), Cost: a.After("cost").Number(), HasCost: a.Has("cost")})
		}),
		areaCommand("filter-list prefix <word> in|out", func(r *reader, area *model.Area, a *args) {
			addAreaFilter(area, a.Has("in"), r.optionalList(prefixList, a.Word(4), a.At))
		}),
		areaCommand("import-list|export-list <word>", func(r *reader, area *model.Area, a *args) {
			addAreaFilter(area, a.Has("import-list"), r.optionalList(accessList, a.Word(3), a.At))
		}),
		{Syntax: "area <id> authentication [message-digest]", Run: func(r *reader, a *args) { r.ospf.authentication[a.Word(1).Number()] = authenticationKind(a) }},
		{Syntax: "[no] mpls-te|segment-routing|router-info|pce ...", Run: aside(overlays)},
	}, ignored("[no] log-adjacency-changes|timers|refresh|graceful-restart|proactive-arp|write-multiplier|capability|aggregation ...",
		"ospf abr-type cisco", "ospf opaque-lsa|write-multiplier|send-extra-data ...", "max-metric router-lsa on-startup|on-shutdown <n>")...)}

	elsewhere := unread("ospf|network|area|redistribute|passive-interface|default-information|log-adjacency-changes|timers|distance|auto-cost")
	return []command{
		{Syntax: "router ospf [vrf default]", Opens: inside, Run: func(r *reader, a *args) {
			if r.ospf == nil {
				r.ospf = &ospfDraft{
					OSPF:      model.OSPF{At: a.At, Areas: map[uint32]model.Area{}, MaxPaths: maxPaths, DiscardDistance: ospfDistance},
					reference: referenceBandwidth, defaultMetric: ospfExternalMetric, distance: ospfDistance,
					authentication: map[uint32]string{}, distributeList: map[model.Protocol][]model.Condition{},
				}
			}
		}},
		{Syntax: "router ospf vrf <word>", Run: aside(otherVRFs), Opens: elsewhere},
		{Syntax: "router ospf <1-65535>", Run: notModelled, Opens: elsewhere},
	}
}

func areaCommand(syntax string, set func(*reader, *model.Area, *args)) command {
	return command{Syntax: "area <id> " + syntax, Run: func(r *reader, a *args) {
		area, known := r.ospf.Areas[a.Word(1).Number()]
		if !known {
			area.DefaultCost = ospfStubDefaultCost
		}
		set(r, &area, a)
		r.ospf.Areas[a.Word(1).Number()] = area
	}}
}

func addAreaFilter(area *model.Area, in bool, list *model.PrefixList) {
	if in {
		area.In = append(area.In, list)
	} else {
		area.Out = append(area.Out, list)
	}
}

func (r *reader) redistribution(a *args, by daemon, from string) model.Redistribution {
	return model.Redistribution{
		At: a.At, From: protocols[from], Filter: model.Filter{Policy: r.policy(a.After("route-map"), by, a.At)},
		Metric: a.After("metric").Number(), HasMetric: a.Has("metric"), Type1: a.After("metric-type") == "1",
	}
}

func replacing(list []model.Redistribution, newer model.Redistribution) []model.Redistribution {
	return append(slices.DeleteFunc(list, func(old model.Redistribution) bool { return old.From == newer.From && old.Levels == newer.Levels }), newer)
}

func (r *reader) ospfDefault(a *args) {
	d := &model.DefaultOrigination{Redistribution: r.redistribution(a, ospfd, ""), Always: a.Has("always")}
	if d.Always {
		d.Metric = a.After("metric").Or(ospfAlwaysDefaultMetric)
	} else {
		d.Metric = a.After("metric").Or(ospfDefaultMetric)
	}
	// FRR tries this route map on the other redistributed routes.
	if d.HasMetric, r.ospf.Default = true, d; a.Has("route-map") {
		a.Unmodelled()
	}
}

func (r *reader) finishOSPF() {
	o := r.ospf
	if o == nil {
		return
	}
	r.router.OSPF, o.RouterID = &o.OSPF, cmp.Or(o.RouterID, r.routerID())
	for _, distance := range []*uint8{&o.IntraDistance, &o.InterDistance, &o.ExternalDistance} {
		*distance = cmp.Or(*distance, o.distance)
	}
	for i := range o.Summaries {
		o.Summaries[i].Metric = o.defaultMetric
	}
	for i := range o.Redistributions {
		redistribution := &o.Redistributions[i]
		if !redistribution.HasMetric {
			redistribution.Metric, redistribution.HasMetric = o.defaultMetric, true
		}
		redistribution.Filter.Require = o.distributeList[redistribution.From]
	}
	// FRR refuses whichever comes second, of `network` and `ip ospf area`.
	if slices.ContainsFunc(r.inOrder, func(d *interfaceDraft) bool { return d.ospf.area != nil }) {
		for _, network := range o.networks {
			r.unmodelled(network.at, "network ... area ..., together with ip ospf area")
		}
	}
	for _, draft := range r.inOrder {
		for i, address := range draft.Addresses {
			secondary := slices.ContainsFunc(draft.Addresses[:i], func(a model.Address) bool { return a.Masked() == address.Masked() })
			if network, ok := o.networkOf(draft, address.Prefix); ok && !secondary {
				draft.OSPF = append(draft.OSPF, o.enable(draft, address.Prefix, network))
			}
		}
	}
}

// networkOf finds what puts an address in an area.
func (o *ospfDraft) networkOf(draft *interfaceDraft, address netip.Prefix) (best ospfNetwork, ok bool) {
	if draft.ospf.area != nil {
		return ospfNetwork{at: draft.ospf.at, area: *draft.ospf.area}, true
	}
	for _, network := range o.networks {
		if network.prefix.Contains(address.Addr()) && network.prefix.Bits() > best.prefix.Bits() {
			best, ok = network, true
		}
	}
	return best, ok
}

func valueOr[T comparable](value *T, otherwise T) T {
	if value == nil {
		return otherwise
	}
	return *value
}

func (o *ospfDraft) enable(draft *interfaceDraft, address netip.Prefix, network ospfNetwork) model.OSPFInterface {
	set, bandwidth := &draft.ospf, cmp.Or(draft.bandwidth, portBandwidth)
	i := model.OSPFInterface{
		At: network.at, Address: address, Announces: address.Masked(), Area: network.area,
		Cost:    valueOr(set.cost, min(max((o.reference+bandwidth/2)/bandwidth, 1), 65535)),
		Passive: valueOr(set.passive, o.passiveDefault), PointToPoint: set.pointToPoint, NeverElected: set.neverElected,
		Hello: valueOr(set.hello, ospfHello),
	}
	i.Dead = valueOr(set.dead, 4*i.Hello)
	switch {
	case draft.Loopback:
		i.Announces, i.Cost = model.Covering(address.Addr(), 32), valueOr(set.cost, 0)
	case address.IsSingleIP() && set.pointToPoint:
		i.Announces = netip.Prefix{}
	}
	if kind := cmp.Or(set.authentication, o.authentication[i.Area], "null"); kind != "null" {
		i.Secret = model.NewSecret(kind + " " + set.keys[kind])
	}
	return i
}
