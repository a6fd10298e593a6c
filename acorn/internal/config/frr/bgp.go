package frr

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"acorn-solve/acorn/internal/config/block"
	"acorn-solve/acorn/internal/config/model"
)

type bgpDraft struct {
	model.BGP
	peers    map[block.Value]*peerDraft // neighbours and groups
	inOrder  []*peerDraft
	networks map[netip.Prefix]model.Origination

	requiresPolicy, checksNetworks, checksFirstAS bool
	activates                                     bool // a new neighbour is for IPv4 unicast
	shutdown, newShutdown                         bool
	noConnectedCheck                              bool
}

// bgpSwitch is a command that turns something on, or with "no" off.
func bgpSwitch(syntax string, set func(b *bgpDraft, on bool)) command {
	return command{Syntax: "[no] bgp " + syntax, Run: func(r *reader, a *args) { set(r.bgp, on(a)) }}
}

func bgpCommands() []command {
	const familyWords = "neighbor|network|redistribute|aggregate-address|maximum-paths|distance|table-map|import|export|rd|rt|label|route-target|" +
		"advertise|advertise-all-vni|advertise-default-gw|advertise-svi-ip|default-originate|vni|exit-vni"
	otherFamily, unicast := unread(familyWords, "exit-address-family"), slices.Concat(unicastCommands, unicastNeighborCommands)

	// FRR takes the commands of IPv4 unicast outside its block too.
	inside := &mode{Commands: slices.Concat(processCommands, neighborCommands, unicast, []command{
		exit,
		{Syntax: "address-family ipv4 [unicast]", Opens: &mode{Commands: append(slices.Clone(unicast), command{Syntax: "exit|exit-address-family", Closes: true})}},
		{Syntax: "address-family ipv6 ...", Run: aside(ipv6), Opens: otherFamily},
		{Syntax: "address-family ipv4 multicast", Run: aside(multicast), Opens: otherFamily},
		{Syntax: "address-family (ipv4 vpn | l2vpn evpn)", Run: aside(overlays), Opens: otherFamily},
		{Syntax: "address-family ipv4 labeled-unicast|flowspec", Run: notModelled, Opens: otherFamily},
		{Syntax: "bmp targets <word>", Opens: unread("bmp")},
		{Syntax: "exit-address-family"},
	})}
	return []command{
		{Syntax: "router bgp <as> [vrf default] [as-notation <word>]", Run: (*reader).routerBGP, Opens: inside},
		{Syntax: "router bgp <as> vrf|view <word> ...", Run: aside(otherVRFs), Opens: &mode{Opaque: true, Commands: append(ignored(
			"[no] "+familyWords+"|address-family|exit-address-family|timers ...",
			"[no] bgp router-id|bestpath|default|ebgp-requires-policy|network|log-neighbor-changes|cluster-id|listen|deterministic-med|always-compare-med ..."), exit)}},
	}
}

func (r *reader) routerBGP(a *args) {
	if r.bgp != nil {
		if r.bgp.AS != a.Word(2).AS() {
			a.Fail("BGP already runs in another AS, since " + r.bgp.At.String())
		}
		return
	}
	r.bgp = &bgpDraft{
		BGP: model.BGP{
			At: a.At, AS: a.Word(2).AS(), ExternalDistance: externalDistance, InternalDistance: internalDistance, LocalDistance: internalDistance,
			Choice: model.Choice{
				DefaultPreference: localPreference, DeterministicMED: r.profile.deterministicMED(), KeepsOlder: true,
				MaxExternalPaths: maxPaths, MaxInternalPaths: maxPaths,
			},
		},
		peers: map[block.Value]*peerDraft{}, networks: map[netip.Prefix]model.Origination{}, activates: true,
		requiresPolicy: r.profile.requiresPolicy(), checksNetworks: r.profile.checksNetworks(), checksFirstAS: r.profile.checksFirstAS(),
	}
}

var processCommands = append([]command{
	{Syntax: "bgp router-id <ip>", Run: func(r *reader, a *args) { r.bgp.RouterID = a.Word(2).Address() }},
	{Syntax: "bgp cluster-id <id>", Run: func(r *reader, a *args) { r.bgp.ClusterID = addressOf(a.Word(2).Number()) }},
	{Syntax: "bgp confederation identifier <as>", Run: func(r *reader, a *args) { r.bgp.Confederation = a.Word(3).AS() }},
	{Syntax: "bgp confederation peers <as> [<as>]*", Run: func(r *reader, a *args) { r.bgp.Members = append(r.bgp.Members, ases(a)...) }},
	{Syntax: "bgp default local-preference <n>", Run: func(r *reader, a *args) { r.bgp.Choice.DefaultPreference = a.Word(3).Number() }},
	{Syntax: "bgp listen range <prefix> peer-group <name>", Run: (*reader).listen},
	{Syntax: "bgp listen range <word> peer-group <name>", Run: func(_ *reader, a *args) {
		if a.Unmodelled(); !a.Word(3).Prefix().IsValid() {
			a.Fail(block.Expected("a prefix", string(a.Word(3)), 3))
		}
	}},
	bgpSwitch("ebgp-requires-policy", func(b *bgpDraft, on bool) { b.requiresPolicy = on }),
	bgpSwitch("network import-check [exact]", func(b *bgpDraft, on bool) { b.checksNetworks = on }),
	bgpSwitch("enforce-first-as", func(b *bgpDraft, on bool) { b.checksFirstAS = on }),
	bgpSwitch("default ipv4-unicast", func(b *bgpDraft, on bool) { b.activates = on }),
	bgpSwitch("default shutdown", func(b *bgpDraft, on bool) { b.newShutdown = on }),
	bgpSwitch("shutdown [message ...]", func(b *bgpDraft, on bool) { b.shutdown = on }),
	bgpSwitch("disable-ebgp-connected-route-check", func(b *bgpDraft, on bool) { b.noConnectedCheck = on }),
	bgpSwitch("client-to-client reflection", func(b *bgpDraft, on bool) { b.NoClientToClient = !on }),
	bgpSwitch("route-reflector allow-outbound-policy", func(b *bgpDraft, on bool) { b.RewritesReflected = on }),
	bgpSwitch("always-compare-med", func(b *bgpDraft, on bool) { b.Choice.AlwaysCompareMED = on }),
	bgpSwitch("deterministic-med", func(b *bgpDraft, on bool) { b.Choice.DeterministicMED = on }),
	bgpSwitch("bestpath compare-routerid", func(b *bgpDraft, on bool) { b.Choice.KeepsOlder = !on }),
	bgpSwitch("bestpath as-path ignore", func(b *bgpDraft, on bool) { b.Choice.IgnorePathLength = on }),
	bgpSwitch("bestpath as-path confed", func(b *bgpDraft, on bool) { b.Choice.CountMembers = on }),
	bgpSwitch("bestpath as-path multipath-relax [no-as-set]", func(b *bgpDraft, on bool) { b.Choice.MixesPaths = on }),
	bgpSwitch("bestpath med [confed] missing-as-worst [confed]", func(b *bgpDraft, on bool) { b.Choice.MissingMEDIsWorst = on }),
}, ignored(
	"[no] timers|coalesce-time|update-delay|read-quanta|write-quanta|bmp ...",
	"[no] bgp log-neighbor-changes|fast-external-failover|fast-convergence|suppress-duplicates|suppress-fib-pending|hard-administrative-reset ...",
	"[no] bgp graceful-restart|graceful-restart-disable|long-lived-graceful-restart|minimum-holdtime|tcp-keepalive|session-dscp|conditional-advertisement ...",
	"[no] bgp default show-hostname|show-nexthop-hostname|subgroup-pkt-queue-max|ipv6-unicast|l2vpn-evpn|software-version-capability|dynamic-capability ...",
	"bgp listen limit <n>", "bgp bestpath bandwidth ignore", "bgp max-med on-startup ...",
	// FRR compares the MED of any two routes that have crossed no AS, so this adds nothing.
	"bgp bestpath med confed",
)...)

var unicastCommands = []command{
	{Syntax: "network (<prefix> | <ip> [mask <ip>]) [route-map <word>]", Run: func(r *reader, a *args) {
		if prefix, ok := prefixAt(a, 1, a.After("mask")); ok {
			r.bgp.networks[prefix] = model.Origination{At: a.At, Prefix: prefix, Policy: r.policy(a.After("route-map"), bgpd, a.At)}
		}
	}},
	{Syntax: "aggregate-address (<prefix> | <ip> <ip>) [as-set | summary-only | route-map|suppress-map <word> | origin igp|egp|incomplete]*", Run: func(r *reader, a *args) {
		if prefix, ok := prefixAt(a, 1, a.Word(2)); ok {
			others := slices.DeleteFunc(r.bgp.Aggregates, func(old model.Aggregate) bool { return old.Prefix == prefix })
			r.bgp.Aggregates = append(others, model.Aggregate{
				At: a.At, Prefix: prefix, SummaryOnly: a.Has("summary-only"), ASSet: a.Has("as-set"), Origin: origins[a.After("origin")], HasOrigin: a.Has("origin"),
				Policy: r.policy(a.After("route-map"), bgpd, a.At), Suppress: r.policy(a.After("suppress-map"), bgpd, a.At),
			})
		}
	}},
	{Syntax: "redistribute connected|static|ospf|isis [metric <n> | route-map <word>]*", Run: func(r *reader, a *args) {
		r.bgp.Redistributions = replacing(r.bgp.Redistributions, r.redistribution(a, bgpd, string(a.Word(1))))
	}},
	{Syntax: "maximum-paths <1-65535>", Run: func(r *reader, a *args) { r.bgp.Choice.MaxExternalPaths = int(a.Word(1).Number()) }},
	{Syntax: "maximum-paths ibgp <1-65535> [equal-cluster-length]", Run: func(r *reader, a *args) {
		r.bgp.Choice.MaxInternalPaths, r.bgp.Choice.ClusterLengthFirst = int(a.Word(2).Number()), a.Has("equal-cluster-length")
	}},
	{Syntax: "distance bgp <1-255> <1-255> <1-255>", Run: func(r *reader, a *args) {
		r.bgp.ExternalDistance, r.bgp.InternalDistance, r.bgp.LocalDistance = uint8(a.Word(2).Number()), uint8(a.Word(3).Number()), uint8(a.Word(4).Number())
	}},
}

var origins = map[block.Value]model.Origin{"igp": model.OriginIGP, "egp": model.OriginEGP, "incomplete": model.OriginIncomplete}

func ases(a *args) (list []uint32) {
	for _, value := range a.Values() {
		list = append(list, value.AS())
	}
	return list
}

func (r *reader) finishBGP() {
	b := r.bgp
	if b == nil {
		return
	}
	r.router.BGP, b.RouterID = &b.BGP, cmp.Or(b.RouterID, r.routerID())
	b.ClusterID = cmp.Or(b.ClusterID, b.RouterID)
	b.Networks = slices.SortedFunc(maps.Values(b.networks), func(x, y model.Origination) int { return cmp.Compare(x.At.Line, y.At.Line) })
	for i := range b.Networks {
		b.Networks[i].NeedsRoute = b.checksNetworks
	}
	for _, peer := range b.inOrder {
		r.finishNeighbor(peer)
	}
}
