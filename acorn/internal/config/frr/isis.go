package frr

import (
	"slices"

	"acorn-solve/acorn/internal/config/dialect"
	"acorn-solve/acorn/internal/config/model"
)

var isisInterfaceCommands = slices.Concat(shared(dialect.ISISInterfaceCommands), []command{
	{Syntax: "ip router isis <word>", Run: func(r *reader, a *args) {
		r.Port.InISIS.Enabled, r.Port.InISIS.Tag, r.Port.InISIS.At = true, string(a.Word(3)), a.At
	}},
	{Syntax: "isis password clear|md5 <word>", Run: func(r *reader, a *args) { r.Port.InISIS.Secret = secret(a, 2) }},
}, ignored("[no] isis hello-interval|hello-multiplier|hello|csnp-interval|psnp-interval|priority|bfd|three-way-handshake|fast-reroute ..."))

// secret takes a kind of password and the password.
func secret(a *args, first int) model.Secret {
	return model.NewSecret(string(a.Word(first) + " " + a.Word(first+1)))
}

func isisCommands() []command {
	const options = " level-1|level-2 [metric <0-16777215> | route-map <word>"
	inside := &mode{Commands: slices.Concat(shared(dialect.ISISCommands), []command{
		exit,
		{Syntax: "[no] attached-bit send", Run: func(r *reader, a *args) { r.ISIS.SendsAttached = a.On() }},
		{Syntax: "[no] attached-bit receive ignore", Run: func(r *reader, a *args) { r.ISIS.HeedsAttached = !a.On() }},
		{Syntax: "area-password clear|md5 <word> ...", Run: func(r *reader, a *args) { r.ISIS.Secrets[0] = secret(a, 1) }},
		{Syntax: "domain-password clear|md5 <word> ...", Run: func(r *reader, a *args) { r.ISIS.Secrets[1] = secret(a, 1) }},
		{Syntax: "redistribute ipv4 connected|static|ospf|bgp" + options + "]*", Run: func(r *reader, a *args) {
			r.ISIS.Redistributions = dialect.Replacing(r.ISIS.Redistributions, r.isisRedistribution(a, string(a.Word(2))))
		}},
		{Syntax: "default-information originate ipv4" + options + " | always]*", Run: func(r *reader, a *args) {
			r.ISIS.Defaults = append(r.ISIS.Defaults, model.DefaultOrigination{Redistribution: r.isisRedistribution(a, ""), Always: a.Has("always")})
		}},
		{Syntax: "(redistribute ipv6 | default-information originate ipv6 | topology ipv6-unicast) ...", Run: aside(dialect.IPv6)},
		{Syntax: "segment-routing srv6", Run: aside(dialect.Overlays), Opens: unread("locator|node-msd|max-segs-left|max-end-pop|max-h-encaps|max-end-d")},
		{Syntax: "[no] mpls|mpls-te|segment-routing ...", Run: aside(dialect.Overlays)},
	}, ignored("metric-style wide", "[no] hostname dynamic", "set-overload-bit on-startup <n>",
		"[no] log-adjacency-changes|lsp-gen-interval|lsp-refresh-interval|max-lsp-lifetime|lsp-timers|lsp-mtu|spf-interval|spf-delay-ietf|spf|purge-originator|fast-reroute ..."))}

	return []command{
		{Syntax: "router isis <word> [vrf default]", Opens: inside, Run: func(r *reader, a *args) {
			if r.OpenISIS(a) {
				r.ISIS.MaxPaths, r.ISIS.OwnDefaultWins = maxPaths, true
			}
		}},
		{Syntax: "router isis <word> vrf <word>", Run: aside(dialect.OtherVRFs), Opens: unread("net|is-type|redistribute|metric-style|default-information")},
	}
}

func (r *reader) isisRedistribution(a *args, from string) model.Redistribution {
	redistribution := r.Redistribution(a, isisd, from)
	redistribution.Levels, redistribution.HasMetric = dialect.Levels(a), true
	return redistribution
}
