package frr

import (
	"net/netip"
	"slices"
	"strings"

	"acorn-solve/acorn/internal/config/block"
	"acorn-solve/acorn/internal/config/model"
)

// peerDraft is a neighbour or a peer group, as the settings that its own lines make.
type peerDraft struct {
	at       model.Position
	name     block.Value
	isGroup  bool
	group    *peerDraft
	listens  netip.Prefix
	settings []func(*neighbor)
	// What `bgp default` said when it was first named.
	active, shutdown bool
}

// neighbor is a neighbour while settings are applied to it.
type neighbor struct {
	model.Neighbor
	internal, external bool // said in place of an AS
	multihop           uint8
	securityHops       uint8
	noConnectedCheck   bool
	lists              [2][3]*model.Condition // in and out; by the keywords of filterKinds
}

var filterKinds = []block.Value{"distribute-list", "prefix-list", "filter-list"}

// peerNamed finds the neighbour or group that a line is about. FRR refuses the
// line unless it, or an earlier one, introduces it.
func (r *reader) peerNamed(a *args, introduces bool) *peerDraft {
	name := a.After("neighbor")
	if address := name.Address(); address.IsValid() {
		name = block.Value(address.String())
	}
	peer := r.bgp.peers[name]
	switch {
	case peer != nil:
	case introduces:
		peer = &peerDraft{at: a.At, name: name, active: r.bgp.activates, shutdown: r.bgp.newShutdown}
		r.bgp.peers[name], r.bgp.inOrder = peer, append(r.bgp.inOrder, peer)
	default:
		r.undefined(a.At, "neighbor", string(name))
		return &peerDraft{}
	}
	return peer
}

func (p *peerDraft) set(setting func(*neighbor)) { p.settings = append(p.settings, setting) }

// setting is a command about a neighbour. read takes what it needs from the line at once.
func setting(syntax string, read func(*reader, *args) func(*neighbor)) command {
	return command{Syntax: "neighbor (<ip> | <name>) " + syntax, Run: func(r *reader, a *args) { r.peerNamed(a, false).set(read(r, a)) }}
}

// neighborSwitch is a setting that is on, or with "no" off.
func neighborSwitch(syntax string, set func(n *neighbor, on bool)) command {
	return command{Syntax: "[no] neighbor (<ip> | <name>) " + syntax, Run: func(r *reader, a *args) {
		on := on(a)
		r.peerNamed(a, false).set(func(n *neighbor) { set(n, on) })
	}}
}

const remoteAS = "remote-as (<as> | internal|external)"

var neighborCommands = append([]command{
	{Syntax: "neighbor <name> peer-group", Run: func(r *reader, a *args) { r.peerNamed(a, true).isGroup = true }},
	{Syntax: "neighbor (<ip> | <name>) (" + remoteAS + " | peer-group <name>)", Run: func(r *reader, a *args) {
		r.introduce(r.peerNamed(a, a.Word(1).Address().IsValid()), a)
	}},
	{Syntax: "neighbor <name> interface [v6only] [" + remoteAS + " | peer-group <name>]", Run: func(r *reader, a *args) {
		r.interfaceNamed(string(a.Word(1)), a.At)
		r.introduce(r.peerNamed(a, true), a)
	}},
	setting("local-as <as> [no-prepend [replace-as]]", func(_ *reader, a *args) func(*neighbor) {
		local := model.LocalAS{AS: a.Word(3).AS(), NoPrepend: a.Has("no-prepend"), Replace: a.Has("replace-as")}
		return func(n *neighbor) { n.LocalAS = local }
	}),
	setting("update-source (<ip> | <name>)", func(_ *reader, a *args) func(*neighbor) {
		source, name := a.Word(3).Address(), string(a.Word(3))
		if source.IsValid() {
			name = ""
		}
		return func(n *neighbor) { n.Source, n.SourceInterface = source, name }
	}),
	setting("ebgp-multihop [<1-255>]", func(_ *reader, a *args) func(*neighbor) {
		ttl := uint8(a.Word(3).Or(maxTTL))
		return func(n *neighbor) { n.multihop = ttl }
	}),
	setting("ttl-security hops <1-254>", func(_ *reader, a *args) func(*neighbor) {
		hops := uint8(a.Word(4).Number())
		return func(n *neighbor) { n.securityHops = hops }
	}),
	setting("password <word> ...", func(_ *reader, a *args) func(*neighbor) {
		words, _ := operands(a)
		password := model.NewSecret(strings.Join(words, " "))
		return func(n *neighbor) { n.Secret = password }
	}),
	neighborSwitch("shutdown [message ...]", func(n *neighbor, on bool) { n.Shutdown = on }),
	neighborSwitch("solo", func(n *neighbor, on bool) { n.Export.NotBack = on }),
	neighborSwitch("passive", func(n *neighbor, on bool) { n.Passive = on }),
	neighborSwitch("disable-connected-check|enforce-multihop", func(n *neighbor, on bool) { n.noConnectedCheck = on }),
	neighborSwitch("enforce-first-as", func(n *neighbor, on bool) { n.Import.FirstAS = on }),
}, ignored(
	"[no] neighbor (<ip> | <name>) description|timers|advertisement-interval|bfd|tcp-mss|graceful-restart|graceful-restart-helper|graceful-restart-disable ...",
	"[no] neighbor (<ip> | <name>) capability dynamic|extended-nexthop|software-version|fqdn",
)...)

func (r *reader) introduce(peer *peerDraft, a *args) {
	if a.Has("peer-group") {
		peer.group = r.groupNamed(a.After("peer-group"), a.At)
	} else if as := a.After("remote-as"); as != "" {
		peer.set(func(n *neighbor) { n.RemoteAS, n.internal, n.external = as.AS(), as == "internal", as == "external" })
	}
}

func (r *reader) groupNamed(name block.Value, at model.Position) *peerDraft {
	if group := r.bgp.peers[name]; group != nil && group.isGroup {
		return group
	}
	r.undefined(at, "peer-group", string(name))
	return nil
}

func (r *reader) listen(a *args) {
	if group := r.groupNamed(a.After("peer-group"), a.At); group != nil {
		r.bgp.inOrder = append(r.bgp.inOrder, &peerDraft{at: a.At, group: group, listens: a.Word(3).Prefix().Masked()})
	}
}

var unicastNeighborCommands = append([]command{
	neighborSwitch("activate", func(n *neighbor, on bool) { n.Inactive = !on }),
	setting("route-map <word> in|out", func(r *reader, a *args) func(*neighbor) {
		policy := r.policy(a.Word(3), bgpd, a.At)
		if a.Has("in") {
			return func(n *neighbor) { n.Import.Filter.Policy = policy }
		}
		return func(n *neighbor) { n.Export.Filter.Policy = policy }
	}),
	setting("distribute-list|prefix-list|filter-list <word> in|out", func(r *reader, a *args) func(*neighbor) {
		kind, direction := slices.Index(filterKinds, a.Word(2)), slices.Index([]block.Value{"in", "out"}, a.Word(4))
		condition := r.inList([]listKind{accessList, prefixList, pathList}[kind], a.Word(3), a.At)
		return func(n *neighbor) { n.lists[direction][kind] = &condition }
	}),
	neighborSwitch("route-reflector-client", func(n *neighbor, on bool) { n.Export.Client = on }),
	neighborSwitch("next-hop-self", func(n *neighbor, on bool) { n.Export.NextHopSelf = on }),
	neighborSwitch("next-hop-self force|all", func(n *neighbor, on bool) { n.Export.ReflectedNextHopSelf = on }),
	neighborSwitch("as-override", func(n *neighbor, on bool) { n.Export.Override = on }),
	neighborSwitch("send-community [standard|both]", func(n *neighbor, on bool) { n.Export.Communities = on }),
	neighborSwitch("send-community large", func(n *neighbor, on bool) { n.Export.LargeCommunities = on }),
	neighborSwitch("send-community all", func(n *neighbor, on bool) { n.Export.Communities, n.Export.LargeCommunities = on, on }),
	setting("attribute-unchanged next-hop|med [next-hop|med]", func(_ *reader, a *args) func(*neighbor) {
		nextHop, med := a.Has("next-hop"), a.Has("med")
		return func(n *neighbor) { n.Export.KeepNextHop, n.Export.KeepMED = nextHop, med }
	}),
	{Syntax: "neighbor (<ip> | <name>) attribute-unchanged ...", Run: notModelled},
	setting("allowas-in [<1-10> | origin]", func(_ *reader, a *args) func(*neighbor) {
		count, origin := int(a.Word(3).Or(allowedOwnAS)), a.Has("origin")
		return func(n *neighbor) { n.Import.OwnAS, n.Import.OwnOrigin = count, origin }
	}),
	setting("remove-private-AS [all] [replace-AS]", func(_ *reader, a *args) func(*neighbor) {
		private := model.PrivateASes{Remove: true, Mixed: a.Has("all"), Replace: a.Has("replace-AS")}
		return func(n *neighbor) { n.Export.Private = private }
	}),
	setting("weight <0-65535>", func(_ *reader, a *args) func(*neighbor) {
		weight := a.Word(3).Number()
		return func(n *neighbor) { n.Import.Weight = weight }
	}),
	setting("default-originate [route-map <word>]", func(r *reader, a *args) func(*neighbor) {
		policy, at := r.policy(a.After("route-map"), bgpd, a.At), a.At
		return func(n *neighbor) { n.Export.Default, n.Export.DefaultIf, n.Export.DefaultAt = true, policy, at }
	}),
	setting("unsuppress-map <word>", func(r *reader, a *args) func(*neighbor) {
		policy := r.policy(a.Word(3), bgpd, a.At)
		return func(n *neighbor) { n.Export.Unsuppress = policy }
	}),
	setting("maximum-prefix <n> [<1-100>] [warning-only | restart <n>] [force]", func(_ *reader, a *args) func(*neighbor) {
		limit, at := a.Word(3).Number(), a.At
		if a.Has("warning-only") {
			limit = 0
		}
		return func(n *neighbor) { n.MaxPrefixes, n.MaxPrefixesAt = limit, at }
	}),
}, ignored("[no] neighbor (<ip> | <name>) (soft-reconfiguration inbound | send-community extended | disable-addpath-rx)")...)

func (r *reader) finishNeighbor(peer *peerDraft) {
	if peer.isGroup {
		return
	}
	b, n := r.bgp, &neighbor{}
	n.At, n.Range, n.Inactive, n.Shutdown = peer.at, peer.listens, !peer.active, peer.shutdown
	n.Export.Communities, n.Export.LargeCommunities, n.Import.FirstAS = true, true, b.checksFirstAS
	if n.Address = peer.name.Address(); !n.Address.IsValid() {
		n.Interface = string(peer.name)
	}
	var inherited []func(*neighbor)
	if group := peer.group; group != nil {
		n.Group, n.Inactive, inherited = string(group.name), !group.active, group.settings
	}
	for _, settings := range [][]func(*neighbor){inherited, peer.settings} {
		for _, set := range settings {
			set(n)
		}
	}
	if n.Address.Is6() {
		if !n.Inactive {
			r.unmodelled(n.At, "neighbor ..., an IPv6 address that is active for IPv4")
		}
		return
	}
	if n.RemoteAS == 0 && !n.internal && !n.external {
		r.undefined(n.At, "remote-as of neighbor", n.Name())
		return
	}
	n.Shutdown, n.Passive = n.Shutdown || b.shutdown, n.Passive || n.Range.IsValid()
	n.Export.NextHopSelf = n.Export.NextHopSelf || n.Export.ReflectedNextHopSelf
	b.relate(n)
	r.filter(n)
	b.Neighbors = append(b.Neighbors, &n.Neighbor)
}

// relate works out the kind of session, and how far its packets may go.
func (b *bgpDraft) relate(n *neighbor) {
	switch {
	case n.internal || n.RemoteAS == b.AS:
		n.Kind, n.RemoteAS, n.LocalAS = model.Internal, b.AS, model.LocalAS{}
	case b.Confederation != 0 && slices.Contains(b.Members, n.RemoteAS):
		n.Kind = model.Confederate
	default:
		n.Kind = model.External
	}
	if n.TTL = max(n.multihop, 1); n.Kind == model.Internal || n.securityHops > 0 {
		n.TTL = maxTTL
	}
	if n.securityHops > 0 {
		n.MinTTL = maxTTL - n.securityHops + 1
	}
	n.Adjacent = n.Kind == model.External && n.TTL == 1 && !n.noConnectedCheck && !b.noConnectedCheck
}

func (r *reader) filter(n *neighbor) {
	blocked := [2]*bool{&n.Import.Blocked, &n.Export.Blocked}
	for direction, filter := range [2]*model.Filter{&n.Import.Filter, &n.Export.Filter} {
		for _, condition := range n.lists[direction] {
			if condition != nil {
				filter.Require = append(filter.Require, *condition)
			}
		}
		lacking := n.Kind == model.External && filter.Policy == nil && filter.Require == nil
		*blocked[direction] = r.bgp.requiresPolicy && (lacking || n.Kind == model.Confederate && r.profile.blocksConfederates())
	}
}
