package frr

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"sync"

	"acorn-solve/acorn/internal/config/block"
	"acorn-solve/acorn/internal/config/model"
)

// The topics that are not checked.
const (
	ipv6      = "IPv6"
	otherVRFs = "other VRFs"
	overlays  = "overlays and labels"
	multicast = "multicast"
)

// unmodelledKeywords may be shown of a line, besides those of the tables.
const unmodelledKeywords = `rip eigrp babel openfabric nhrp pbr-policy pbr-map vrrp nssa virtual-link shortcut
	max-metric router-lsa administrative abr-type point-to-multipoint non-broadcast narrow table-map table nexthop-vrf label
	import-table import export vpn kernel advertise-map exist-map non-exist-map addpath-tx-all-paths addpath-tx-bestpath-per-AS
	route-server-client graceful-shutdown dampening max-med backdoor matching-MED-only local-role rpki probability route-source
	extcommunity evpn source-protocol peer-type maximum-prefix-out reject-as-sets orf replace originator-id address-virtual
	sender-as-path-loop-detection dont-capability-negotiate override-capability strict-capability-match port soo oad`

var grammar = sync.OnceValue(func() *block.Grammar[*reader] {
	top := slices.Concat(routerCommands(), staticCommands, interfaceCommands(), listCommands, routeMapCommands(),
		bgpCommands(), ospfCommands(), isisCommands(), otherBlocks())
	return block.NewGrammar(&mode{Commands: top}, unmodelledKeywords)
})

var exit = command{Syntax: "exit|quit", Closes: true}

// ignored lists commands that have no bearing on IPv4 routes.
func ignored(syntaxes ...string) (commands []command) {
	for _, syntax := range syntaxes {
		commands = append(commands, command{Syntax: syntax})
	}
	return commands
}

func aside(topic string) func(*reader, *args) {
	return func(_ *reader, a *args) { a.NotChecked(topic) }
}

func notModelled(_ *reader, a *args) { a.Unmodelled() }

// unread is like idle, but also takes whatever is indented under it.
func unread(words string, closers ...string) *mode {
	m := idle(words)
	for _, closer := range closers {
		m.Commands = append(m.Commands, command{Syntax: closer, Closes: true})
	}
	m.Opaque = true
	return m
}

// on is false for a command that starts with "no".
func on(a *args) bool { return a.Word(0) != "no" }

func routerCommands() []command {
	return append([]command{
		{Syntax: "frr version <word>", Run: func(r *reader, a *args) {
			var v version
			if _, err := fmt.Sscanf(string(a.Word(2)), "%d.%d", &v.major, &v.minor); err != nil {
				a.Unmodelled()
				return
			}
			r.profile.version = v
		}},
		{Syntax: "frr defaults traditional|datacenter", Run: func(r *reader, a *args) { r.profile.datacenter = a.Has("datacenter") }},
		{Syntax: "hostname <word>", Run: func(r *reader, a *args) { r.hostname(string(a.Word(1)), a.At) }},
		{Syntax: "[ip] router-id <ip>", Run: func(r *reader, a *args) { r.profile.routerID = a.After("router-id").Address() }},
		{Syntax: "[no] ip nht resolve-via-default", Run: func(r *reader, a *args) { r.profile.viaDefault = new(on(a)) }},
		{Syntax: "ip protocol <word> route-map <word>", Run: (*reader).installPolicy},
		{Syntax: "[no] ipv6 forwarding"},
		{Syntax: "[no] ipv6 ...", Run: aside(ipv6)},
		{Syntax: "[no] ip pim|igmp|msdp|mroute|multicast|ssmpingd ...", Run: aside(multicast)},
		{Syntax: "(evpn | mac access-list | vni | mpls lsp|label) ...", Run: aside(overlays)},
		{Syntax: "vrf default"},
	}, ignored(
		"end|exit|quit|exit-vrf", "configure|conf [terminal|t]", "write ...", "ip forwarding",
		"[no] log|debug|service|password|enable|username|banner|domainname|agentx|terminal|fpm|allow-external-route-update ...",
		"[no] zebra nexthop|dplane|work-queue|zapi-packets|protodown ...", "nexthop-group keep <n>", "bgp send-extra-data zebra",
		"bgp route-map delay-timer <n>", "bgp update-delay ...", "[no] bgp suppress-fib-pending", "[no] route-map <word> optimization",
		"bgp|ip extcommunity-list ...",
	)...)
}

// idle is a block that has no bearing, and whose lines start with these words, which have | between.
func idle(words string) *mode {
	return &mode{Commands: []command{exit, {Syntax: "[no] " + words + " ..."}}}
}

// otherBlocks are those that are not read.
func otherBlocks() []command {
	const routing = "redistribute|network|area|ospf6|timers|distance|default-information|log-adjacency-changes|aggregate-address|route"
	labels := unread("address-family|exit-address-family|discovery|neighbor|label|member|srv6|locators|locator")
	labels.Nests = "interface"
	return []command{
		{Syntax: "line vty", Opens: idle("exec-timeout|access-class|login")},
		{Syntax: "key chain <word>", Opens: &mode{Commands: []command{exit, {Syntax: "key <word>", Opens: idle("key-string|accept-lifetime|send-lifetime|cryptographic-algorithm")}}}},
		{Syntax: "bfd", Opens: &mode{Commands: []command{exit, {Syntax: "peer|profile <word> ...", Opens: idle(
			"profile|detect-multiplier|receive-interval|transmit-interval|echo-mode|echo|echo-interval|passive-mode|minimum-ttl|label|shutdown|log-session-changes")}}}},
		// Validation has a bearing only through `match rpki`, which is unmodelled.
		{Syntax: "rpki", Opens: idle("rpki")},
		{Syntax: "vrf <word>", Run: aside(otherVRFs), Opens: &mode{Opaque: true, Commands: append(
			ignored("[no] ip|ipv6 route|nht|protocol|router-id|pim|igmp ...", "vni|netns ..."), command{Syntax: "exit|exit-vrf", Closes: true})}},
		{Syntax: "router ospf6|ripng ...", Run: aside(ipv6), Opens: unread(routing)},
		{Syntax: "router pim|pim6 ...", Run: aside(multicast), Opens: unread("rp|ssm|ecmp|msdp|spt-switchover")},
		{Syntax: "(mpls ldp | l2vpn ... | segment-routing)", Run: aside(overlays), Opens: labels},
	}
}

// maskLength counts a mask's leading ones, which must be all that it has.
func maskLength(mask uint32) (bits int, ok bool) {
	for ; mask&(1<<31) != 0; mask <<= 1 {
		bits++
	}
	return bits, mask == 0
}

// prefixAt reads a prefix, or else an address and the given mask, or that of its class.
func prefixAt(a *args, index int, mask block.Value) (netip.Prefix, bool) {
	if prefix := a.Word(index).Prefix(); prefix.IsValid() {
		return prefix.Masked(), true
	}
	bits, ok := maskLength(mask.Number())
	if number := a.Word(index).Number(); mask == "" && number != 0 {
		class, _ := maskLength(number)
		bits = 8 * min(class+1, 3)
	}
	if !ok {
		a.Fail(block.Expected("a netmask", string(mask), index+1))
	}
	return model.Covering(a.Word(index).Address(), bits), ok
}

func addressOf(number uint32) netip.Addr {
	return netip.AddrFrom4([4]byte(binary.BigEndian.AppendUint32(nil, number)))
}
