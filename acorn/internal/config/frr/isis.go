package frr

import (
	"cmp"
	"strings"

	"acorn-solve/acorn/internal/config/model"
	"acorn-solve/acorn/internal/pattern"
)

type isisDraft struct {
	model.ISIS
	tag string
}

type isisInterfaceDraft struct {
	model.ISISInterface
	tag     string
	metrics [2]*uint32
}

const bothLevels = model.Level1 | model.Level2

// levels are those that a line names, or both.
func levels(a *args) model.Levels {
	switch {
	case a.Has("level-1"):
		return model.Level1
	case a.Has("level-2") || a.Has("level-2-only"):
		return model.Level2
	}
	return bothLevels
}

var isisInterfaceCommands = append([]command{
	{Syntax: "ip router isis <word>", Run: func(r *reader, a *args) { r.iface.isis.tag, r.iface.isis.At = string(a.Word(3)), a.At }},
	{Syntax: "isis circuit-type level-1|level-1-2|level-2|level-2-only", Run: func(r *reader, a *args) { r.iface.isis.Levels = levels(a) }},
	{Syntax: "isis metric [level-1|level-2] <0-16777215>", Run: func(r *reader, a *args) {
		for i, level := range []model.Levels{model.Level1, model.Level2} {
			if levels(a)&level != 0 {
				r.iface.isis.metrics[i] = new(a.Values()[0].Number())
			}
		}
	}},
	{Syntax: "[no] isis passive", Run: func(r *reader, a *args) { r.iface.isis.Passive = on(a) }},
	{Syntax: "[no] isis network point-to-point", Run: func(r *reader, a *args) { r.iface.isis.PointToPoint = on(a) }},
	{Syntax: "isis password clear|md5 <word>", Run: func(r *reader, a *args) { r.iface.isis.Secret = secret(a, 2) }},
}, ignored("[no] isis hello-interval|hello-multiplier|hello|csnp-interval|psnp-interval|priority|bfd|three-way-handshake|fast-reroute ...")...)

// secret takes a kind of password and the password.
func secret(a *args, first int) model.Secret {
	return model.NewSecret(string(a.Word(first) + " " + a.Word(first+1)))
}

func isisCommands() []command {
	const options = " level-1|level-2 [metric <0-16777215> | route-map <word>"
	inside := &mode{Commands: append([]command{
		exit,
		{Syntax: "net <word>", Run: (*reader).isisAddress},
		{Syntax: "is-type level-1|level-1-2|level-2-only", Run: func(r *reader, a *args) { r.isis.Levels = levels(a) }},
		{Syntax: "[no] set-overload-bit", Run: func(r *reader, a *args) { r.isis.Overloaded = on(a) }},
		{Syntax: "[no] attached-bit send", Run: func(r *reader, a *args) { r.isis.SendsAttached = on(a) }},
		{Syntax: "[no] attached-bit receive ignore", Run: func(r *reader, a *args) { r.isis.HeedsAttached = !on(a) }},
		{Syntax: "area-password clear|md5 <word> ...", Run: func(r *reader, a *args) { r.isis.Secrets[0] = secret(a, 1) }},
		{Syntax: "domain-password clear|md5 <word> ...", Run: func(r *reader, a *args) { r.isis.Secrets[1] = secret(a, 1) }},
		{Syntax: "redistribute ipv4 connected|static|ospf|bgp" + options + "]*", Run: func(r *reader, a *args) {
			r.isis.Redistributions = replacing(r.isis.Redistributions, r.isisRedistribution(a, string(a.Word(2))))
		}},
		{Syntax: "default-information originate ipv4" + options + " | always]*", Run: func(r *reader, a *args) {
			r.isis.Defaults = append(r.isis.Defaults, model.DefaultOrigination{Redistribution: r.isisRedistribution(a, ""), Always: a.Has("always")})
		}},
		{Syntax: "(redistribute ipv6 | default-information originate ipv6 | topology ipv6-unicast) ...", Run: aside(ipv6)},
		{Syntax: "[no] mpls-te|segment-routing ...", Run: aside(overlays)},
	}, ignored("metric-style wide", "[no] hostname dynamic", "set-overload-bit on-startup <n>",
		"[no] log-adjacency-changes|lsp-gen-interval|lsp-refresh-interval|max-lsp-lifetime|lsp-timers|lsp-mtu|spf-interval|spf-delay-ietf|spf|purge-originator|fast-reroute ...")...)}

	return []command{
		{Syntax: "router isis <word> [vrf default]", Opens: inside, Run: func(r *reader, a *args) {
			if tag := string(a.Word(2)); r.isis == nil {
				r.isis = &isisDraft{model.ISIS{At: a.At, Levels: bothLevels, Distance: isisDistance, MaxPaths: maxPaths, SendsAttached: true, HeedsAttached: true}, tag}
			} else if tag != r.isis.tag {
				a.Unmodelled()
			}
		}},
		{Syntax: "router isis <word> vrf <word>", Run: aside(otherVRFs), Opens: unread("net|is-type|redistribute|metric-style|default-information")},
	}
}

func (r *reader) isisRedistribution(a *args, from string) model.Redistribution {
	redistribution := r.redistribution(a, isisd, from)
	redistribution.Levels, redistribution.HasMetric = levels(a), true
	return redistribution
}

// entityTitle is an area, a system ID and a zero, in hexadecimal.
var entityTitle = pattern.Lazy(`^((?:[0-9a-f]{2}){1,13})([0-9a-f]{12})00$`)

func (r *reader) isisAddress(a *args) {
	parts := entityTitle().FindStringSubmatch(strings.ToLower(strings.ReplaceAll(string(a.Word(1)), ".", "")))
	if parts == nil {
		a.Fail("expected a network entity title, such as 49.0001.0000.0000.0001.00")
		return
	}
	r.isis.Areas, r.isis.SystemID = append(r.isis.Areas, parts[1]), parts[2]
}

func (r *reader) finishISIS() {
	if r.isis == nil || r.isis.SystemID == "" {
		return
	}
	r.router.ISIS = &r.isis.ISIS
	for _, draft := range r.inOrder {
		if i := &draft.isis; i.tag == r.isis.tag {
			// A router of one level overrides its circuits' types.
			if i.Levels = cmp.Or(i.Levels, bothLevels); r.isis.Levels != bothLevels {
				i.Levels = r.isis.Levels
			}
			i.Metrics = [2]uint32{valueOr(i.metrics[0], isisMetric), valueOr(i.metrics[1], isisMetric)}
			draft.ISIS = &i.ISISInterface
		}
	}
}
