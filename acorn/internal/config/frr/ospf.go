package frr

import (
	"cmp"
	"net/netip"
	"slices"

	"acorn-solve/acorn/internal/config/dialect"
	"acorn-solve/acorn/internal/config/model"
)

type ospfNetwork struct {
	at     model.Position
	prefix netip.Prefix
	area   uint32
}

var ospfInterfaceCommands = slices.Concat(shared(dialect.OSPFInterfaceCommands), []command{
	{Syntax: "ip ospf area <id>", Run: func(r *reader, a *args) { r.Port.InOSPF.Area, r.Port.InOSPF.At = new(a.Word(3).Number()), a.At }},
	{Syntax: "[no] ip ospf passive", Run: func(r *reader, a *args) { r.Port.InOSPF.Passive = new(a.On()) }},
	{Syntax: "ip ospf authentication-key <word>", Run: func(r *reader, a *args) { r.Port.InOSPF.Key(dialect.SimplePassword, "", string(a.Word(3))) }},
	{Syntax: "ip ospf message-digest-key <word> md5 <word>", Run: func(r *reader, a *args) {
		r.Port.InOSPF.Key(dialect.MessageDigest, string(a.Word(3)), string(a.Word(5)))
	}},
}, ignored("[no] ip ospf bfd|mtu-ignore|retransmit-interval|transmit-delay|graceful-restart ..."))

var areaLists = dialect.AreaCommand("import-list|export-list <word>", func(r *dialect.Reader, area *model.Area, a *args) {
	dialect.AddAreaFilter(area, a.Has("import-list"), r.OptionalList(dialect.AccessList, a.Word(3), a.At))
})

// nssa is sent a default route, as a stub area is.
var nssa = dialect.AreaCommand("nssa [translate-candidate] [no-summary]", func(_ *dialect.Reader, area *model.Area, a *args) {
	area.Stub, area.NoSummaries, area.NSSA = true, area.NoSummaries || a.Has("no-summary"), &model.NSSA{Default: model.SourceOSPF, KeepsForwarder: true, AsksOffBackbone: true}
})

func ospfCommands() []command {
	const options = "[metric <0-16777214> | metric-type <1-2> | route-map <word>"
	inside := &mode{Commands: slices.Concat(shared(dialect.OSPFCommands, []dialect.Command{areaLists, nssa}), []command{
		exit,
		{Syntax: "summary-address <prefix> [tag <n> | no-advertise]", Run: (*reader).Summarise},
		{Syntax: "network <prefix> area <id>", Run: func(r *reader, a *args) {
			r.ospfNetworks = append(r.ospfNetworks, ospfNetwork{a.At, a.Word(1).Prefix().Masked(), a.Word(3).Number()})
		}},
		{Syntax: "max-metric router-lsa administrative", Run: func(r *reader, _ *args) { r.OSPF.AvoidsTransit, r.OSPF.SummaryCost = true, ospfGreatSummaryCost }},
		{Syntax: "(compatible rfc1583 | ospf rfc1583compatibility)", Run: func(r *reader, _ *args) { r.OSPF.RFC1583 = true }},
		{Syntax: "redistribute connected|static|isis|bgp " + options + "]*", Run: func(r *reader, a *args) {
			r.OSPF.Redistributions = dialect.Replacing(r.OSPF.Redistributions, r.Redistribution(a, ospfd, string(a.Word(1))))
		}},
		{Syntax: "distribute-list <word> out connected|static|isis|bgp", Run: func(r *reader, a *args) {
			list := r.OptionalList(dialect.AccessList, a.Word(1), a.At)
			r.OSPF.DistributeLists[dialect.Protocols[string(a.Word(3))]] = []model.Condition{{At: a.At, Test: model.PrefixIn, Prefixes: list}}
		}},
		{Syntax: "default-information originate " + options + " | always]*", Run: (*reader).ospfDefault},

		{Syntax: "[no] mpls|mpls-te|segment-routing|router-info|pce ...", Run: aside(dialect.Overlays)},
	}, ignored("[no] log-adjacency-changes|timers|refresh|graceful-restart|proactive-arp|write-multiplier|capability|aggregation ...",
		"ospf abr-type cisco", "distribute link-state", "[no] socket|socket-per-interface ...", "ospf opaque-lsa|write-multiplier|send-extra-data ...", "max-metric router-lsa on-startup|on-shutdown <n>"))}

	elsewhere := unread("ospf|network|area|redistribute|passive-interface|default-information|log-adjacency-changes|timers|distance|auto-cost")
	return []command{
		{Syntax: "router ospf [vrf default]", Opens: inside, Run: func(r *reader, a *args) {
			if r.OSPF == nil {
				r.OSPF = dialect.NewOSPF(a.At)
				r.OSPF.HeedsStubWays, r.OSPF.ForwardsToFirst, r.OSPF.IgnoresWithinRanges = true, true, true
				r.OSPF.MaxPaths, r.OSPF.Reference, r.OSPF.DefaultMetric = maxPaths, referenceBandwidth, ospfExternalMetric
			}
		}},
		{Syntax: "router ospf vrf <word>", Run: aside(dialect.OtherVRFs), Opens: elsewhere},
		{Syntax: "router ospf <1-65535>", Run: notModelled, Opens: elsewhere},
	}
}

func (r *reader) ospfDefault(a *args) {
	d := &model.DefaultOrigination{Redistribution: r.Redistribution(a, ospfd, ""), Always: a.Has("always")}
	if d.Always {
		d.Metric = a.After("metric").Or(ospfAlwaysDefaultMetric)
	} else {
		d.Metric = a.After("metric").Or(ospfDefaultMetric)
	}
	// FRR tries this route map on the other redistributed routes.
	if d.HasMetric, r.OSPF.Default = true, d; a.Has("route-map") {
		a.Unmodelled()
	}
}

func (r *reader) finishOSPF() {
	o := r.OSPF
	if o == nil {
		return
	}
	r.FinishOSPF(o, r.routerID())
	// FRR refuses whichever comes second, of `network` and `ip ospf area`.
	if slices.ContainsFunc(r.Interfaces, func(d *dialect.Interface) bool { return d.InOSPF.Area != nil }) {
		for _, network := range r.ospfNetworks {
			r.Unmodelled(network.at, "network ... area ..., together with ip ospf area")
		}
	}
	for _, draft := range r.Interfaces {
		for i, address := range draft.Addresses {
			secondary := slices.ContainsFunc(draft.Addresses[:i], func(a model.Address) bool { return a.Masked() == address.Masked() })
			if network, ok := r.networkOf(draft, address.Prefix); ok && !secondary {
				draft.Join(r.enable(draft, address.Prefix, network))
			}
		}
	}
	r.finishNSSAs()
}

func (r *reader) finishNSSAs() {
	o := r.OSPF
	for _, area := range o.Areas {
		if area.NSSA == nil {
			continue
		}
		// FRR does not copy the metric of a route that it translates.
		if area.NSSA.Metric = new(o.DefaultMetric); o.Default != nil {
			r.Unmodelled(o.Default.At, "default-information originate ..., at a router of an NSSA")
		}
	}
}

// networkOf finds what puts an address in an area.
func (r *reader) networkOf(draft *dialect.Interface, address netip.Prefix) (best ospfNetwork, ok bool) {
	if draft.InOSPF.Area != nil {
		return ospfNetwork{at: draft.InOSPF.At, area: *draft.InOSPF.Area}, true
	}
	for _, network := range r.ospfNetworks {
		if network.prefix.Contains(address.Addr()) && network.prefix.Bits() > best.prefix.Bits() {
			best, ok = network, true
		}
	}
	return best, ok
}

func (r *reader) enable(draft *dialect.Interface, address netip.Prefix, network ospfNetwork) model.OSPFInterface {
	bandwidth := cmp.Or(draft.Bandwidth, portBandwidth)
	i := r.OSPF.Enable(draft, address, network.area, min(max((r.OSPF.Reference+bandwidth/2)/bandwidth, 1), 65535), network.at)
	switch {
	case draft.Loopback:
		i.Announces, i.Cost = model.Covering(address.Addr(), 32), dialect.ValueOr(draft.InOSPF.Cost, 0)
	case address.IsSingleIP() && i.PointToPoint:
		i.Announces = netip.Prefix{}
	}
	return i
}
