package frr

import (
	"net/netip"
	"slices"

	"acorn-solve/acorn/internal/config/model"
)

type interfaceDraft struct {
	*model.Interface
	elsewhere bool // in another VRF
	bandwidth uint32
	dhcp      model.Position
	ospf      ospfInterfaceDraft
	isis      isisInterfaceDraft
}

func interfaceCommands() []command {
	inside := &mode{Commands: slices.Concat([]command{
		exit,
		{Syntax: "ip address <prefix> [label <word>]", Run: func(r *reader, a *args) { r.iface.add(a.Word(2).Prefix(), a.At) }},
		{Syntax: "ip address <ip> peer <prefix> ...", Run: notModelled},
		{Syntax: "ip address <ip> [<ip>]", Run: func(_ *reader, a *args) { a.Fail("expected an IPv4 address and a length, such as 192.0.2.1/24") }},
		{Syntax: "[no] shutdown", Run: func(r *reader, a *args) { r.iface.Shutdown = on(a) }},
		{Syntax: "bandwidth <1-1000000>", Run: func(r *reader, a *args) { r.iface.bandwidth = a.Word(1).Number() }},
		{Syntax: "[no] ipv6 nd ..."},
		{Syntax: "[no] ipv6 address|ospf6|router|ripng|pim|mld ...", Run: aside(ipv6)},
		{Syntax: "[no] ip pim|igmp|multicast|mroute ...", Run: aside(multicast)},
		{Syntax: "[no] (evpn | mpls enable|bgp) ...", Run: aside(overlays)},
		{Syntax: "link-params", Opens: unread("enable|metric|max-bw|max-rsv-bw|unrsv-bw|admin-grp|delay|delay-variation|packet-loss|res-bw|ava-bw|use-bw|neighbor", "exit-link-params")},
	}, ignored("description ...", "link-detect", "[no] multicast ...", "[no] ptm-enable"), ospfInterfaceCommands, isisInterfaceCommands)}

	return []command{
		{Syntax: "interface <word> [vrf <word>]", Opens: inside, Run: func(r *reader, a *args) {
			if r.iface = r.interfaceNamed(string(a.Word(1)), a.At); a.Has("vrf") && a.After("vrf") != "default" {
				r.iface.elsewhere = true
				a.NotChecked(otherVRFs)
			}
		}},
		{Syntax: "auto|allow-hotplug <word>"},
		{Syntax: "source /etc/network/interfaces.d/*.intf|/etc/network/interfaces.d/*"},
		{Syntax: "iface <word> inet6 <word>", Run: aside(ipv6), Opens: unread("address|netmask|gateway")},
		{Syntax: "iface <word> [inet loopback|static|manual|dhcp]", Opens: ifupdownMode(), Run: func(r *reader, a *args) {
			if r.iface = r.interfaceNamed(string(a.Word(1)), a.At); a.Has("dhcp") {
				r.iface.dhcp = a.At
			}
		}},
	}
}

// ifupdownMode is a stanza of Cumulus's /etc/network/interfaces.
func ifupdownMode() *mode {
	return &mode{Commands: append([]command{
		{Syntax: "address <prefix>", Run: func(r *reader, a *args) { r.iface.add(a.Word(1).Prefix(), a.At) }},
		{Syntax: "address <word>", Run: func(_ *reader, a *args) {
			switch word := a.Word(1); {
			case word.Prefix().IsValid() || word.Address().Is6():
				a.NotChecked(ipv6)
			case word.Address().Is4():
				a.Unmodelled()
			default:
				a.Fail("expected an address and a length, such as 192.0.2.1/24")
			}
		}},
		{Syntax: "vrf|vrf-table <word>", Run: func(r *reader, a *args) {
			r.iface.elsewhere = true
			a.NotChecked(otherVRFs)
		}},
		{Syntax: "link-speed <1-1000000>", Run: func(r *reader, a *args) { r.iface.bandwidth = a.Word(1).Number() }},
		{Syntax: "vxlan-id|vxlan-local-tunnelip|bridge-arp-nd-suppress ...", Run: aside(overlays)},
	}, ignored("alias|mtu|hwaddress|link-autoneg|link-duplex|link-fec|vlan-id|vlan-raw-device|mstpctl-bpduguard|mstpctl-portadminedge|mstpctl-portbpdufilter ...",
		"bridge-ports|bridge-vids|bridge-pvid|bridge-access|bridge-vlan-aware|bridge-stp|bridge-learning ...")...)}
}

// interfaceNamed takes any interface that is mentioned to exist, since the kernel makes them and not FRR.
func (r *reader) interfaceNamed(name string, at model.Position) *interfaceDraft {
	draft := r.interfaces[name]
	if draft == nil {
		draft = &interfaceDraft{Interface: &model.Interface{Name: name, At: at, Loopback: name == "lo"}}
		r.interfaces[name], r.inOrder = draft, append(r.inOrder, draft)
	}
	return draft
}

func (d *interfaceDraft) add(address netip.Prefix, at model.Position) {
	if !address.Addr().IsLoopback() && !slices.ContainsFunc(d.Addresses, func(a model.Address) bool { return a.Prefix == address }) {
		d.Addresses = append(d.Addresses, model.Address{Prefix: address, At: at})
	}
}

func (r *reader) finishInterfaces() {
	r.inOrder = slices.DeleteFunc(r.inOrder, func(d *interfaceDraft) bool { return d.elsewhere })
	for _, draft := range r.inOrder {
		if r.router.Interfaces = append(r.router.Interfaces, draft.Interface); draft.dhcp.Line != 0 {
			r.unmodelled(draft.dhcp, "iface ... inet dhcp")
		}
	}
}
