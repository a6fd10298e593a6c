package frr

import (
	"maps"
	"slices"
	"strings"

	"acorn-solve/acorn/internal/config/block"
	"acorn-solve/acorn/internal/config/model"
)

// daemon is a set of FRR's programs. Each has its own copy of a route map,
// without the lines that it does not know.
type daemon uint8

const (
	bgpd daemon = 1 << iota
	ospfd
	isisd
	zebra
	everyDaemon = bgpd | ospfd | isisd | zebra
)

type routeMapDraft struct {
	name    string
	clauses map[uint32]*clauseDraft
	copies  map[daemon]*policyCopy
	used    bool
}

type policyCopy struct {
	model.Policy
	started bool
	depth   int // of calls; 0 until it is built
}

type clauseDraft struct {
	*clauseBody
	at    model.Position
	owner *routeMapDraft
}

// clauseBody is shared by the lines that open one clause.
type clauseBody struct {
	number     uint32
	permit     bool
	conditions []rule[model.Condition]
	actions    []rule[model.Action]
	call       block.Value
	callAt     model.Position
	goesTo     uint32 // the least number to go on from, or 0
}

// rule is a line of a clause. It replaces an earlier line of the same command.
type rule[T model.Condition | model.Action] struct {
	command string
	knownTo daemon
	value   T
}

func withRule[T model.Condition | model.Action](rules []rule[T], newer rule[T]) []rule[T] {
	return append(slices.DeleteFunc(rules, func(old rule[T]) bool { return old.command == newer.command }), newer)
}

func knownRules[T model.Condition | model.Action](rules []rule[T], to daemon) (values []T) {
	for _, rule := range rules {
		if rule.knownTo&to != 0 {
			values = append(values, rule.value)
		}
	}
	return values
}

func match(words, operands string, knownTo daemon, read func(*reader, *args, block.Value) model.Condition) command {
	first := 1 + len(strings.Fields(words))
	return command{Syntax: "match " + words + " " + operands, Run: func(r *reader, a *args) {
		condition := read(r, a, a.Word(first))
		condition.At = a.At
		r.clause.conditions = withRule(r.clause.conditions, rule[model.Condition]{words, knownTo, condition})
	}}
}

func set(words, operands string, knownTo daemon, read func(*reader, *args, block.Value) model.Action) command {
	first := 1 + len(strings.Fields(words))
	return command{Syntax: "set " + words + " " + operands, Run: func(r *reader, a *args) {
		action := read(r, a, a.Word(first))
		action.At = a.At
		r.clause.actions = withRule(r.clause.actions, rule[model.Action]{words, knownTo, action})
	}}
}

func listed(kind listKind, test model.Test) func(*reader, *args, block.Value) model.Condition {
	return func(r *reader, a *args, list block.Value) model.Condition {
		condition := r.inList(kind, list, a.At)
		if condition.Test = test; a.Has("exact-match") {
			condition.Test = model.CommunitiesEqual
		}
		return condition
	}
}

func equals(test model.Test) func(*reader, *args, block.Value) model.Condition {
	return func(_ *reader, _ *args, v block.Value) model.Condition {
		return model.Condition{Test: test, Number: v.Number()}
	}
}

func assigns(change model.Change) func(*reader, *args, block.Value) model.Action {
	return func(_ *reader, _ *args, v block.Value) model.Action {
		return model.Action{Change: change, Number: v.Number()}
	}
}

// adjusts takes a number that may have a sign.
func adjusts(change model.Change) func(*reader, *args, block.Value) model.Action {
	return func(_ *reader, a *args, v block.Value) model.Action {
		action := model.Action{Change: change, Sign: map[byte]int{'+': 1, '-': -1}[v[0]]}
		digits := v[action.Sign*action.Sign:]
		switch action.Number = digits.Number(); {
		case digits == "rtt" || digits == "igp" || digits == "aigp":
			a.Unmodelled()
		case digits == "" || strings.Contains(string(digits), ".") || action.Number == 0 && strings.Trim(string(digits), "0") != "":
			a.Fail(block.Expected("a number", string(v), 2))
		}
		return action
	}
}

func setsCommunities(change model.Change) func(*reader, *args, block.Value) model.Action {
	return func(_ *reader, a *args, first block.Value) model.Action {
		action := model.Action{Change: change}
		words, index := operands(a)
		if first == "none" && len(words) == 1 {
			return action
		}
		if slices.Contains(words, "additive") {
			action.Change, words = model.AddCommunities, slices.DeleteFunc(words, func(word string) bool { return word == "additive" })
		}
		action.Communities = communities(a, words, index, change == model.SetLargeCommunities)
		return action
	}
}

func deletes(kind listKind) func(*reader, *args, block.Value) model.Action {
	return func(r *reader, a *args, list block.Value) model.Action {
		return model.Action{Change: model.DeleteCommunities, List: r.inList(kind, list, a.At).Communities}
	}
}

var matchCommands = []command{
	match("ip address prefix-list", "<word>", everyDaemon, listed(prefixList, model.PrefixIn)),
	match("ip next-hop prefix-list", "<word>", bgpd|ospfd|zebra, listed(prefixList, model.NextHopIn)),
	{Syntax: "match ip address|next-hop prefix-len|type|address <word>", Run: notModelled},
	match("ip address", "<word>", everyDaemon, listed(accessList, model.PrefixIn)),
	match("ip next-hop", "<name>", bgpd|ospfd|zebra, listed(accessList, model.NextHopIn)),
	match("ipv6 address", "[prefix-list] <word>", bgpd|isisd|zebra, equals(model.Never)),
	match("as-path", "<word>", bgpd, listed(pathList, model.PathIn)),
	match("community", "<word> [exact-match]", bgpd, listed(communityList, model.CommunitiesIn)),
	match("large-community", "<word> [exact-match]", bgpd, listed(largeCommunityList, model.CommunitiesIn)),
	match("metric", "<n>", bgpd, equals(model.MetricIs)),
	match("local-preference", "<n>", bgpd, equals(model.PreferenceIs)),
	match("tag", "<n>", everyDaemon, equals(model.TagIs)),
	match("origin", "igp|egp|incomplete", bgpd, func(_ *reader, _ *args, v block.Value) model.Condition {
		return model.Condition{Test: model.OriginIs, Number: uint32(origins[v])}
	}),
	match("interface", "<word>", bgpd|ospfd|zebra, func(_ *reader, _ *args, v block.Value) model.Condition {
		return model.Condition{Test: model.InterfaceIs, Name: string(v)}
	}),
}

var setCommands = append([]command{
	set("local-preference", "<word>", bgpd, adjusts(model.SetPreference)),
	set("metric", "<word>", bgpd|ospfd|isisd, adjusts(model.SetMetric)),
	set("weight", "<n>", bgpd, assigns(model.SetWeight)),
	set("distance", "<0-255>", bgpd, assigns(model.SetDistance)),
	set("tag", "<n>", bgpd|ospfd, assigns(model.SetTag)),
	set("metric-type", "type-1|type-2", ospfd, func(_ *reader, _ *args, v block.Value) model.Action {
		return model.Action{Change: model.SetMetricType, Number: v[len("type-"):].Number()}
	}),
	set("origin", "igp|egp|incomplete", bgpd, func(_ *reader, _ *args, v block.Value) model.Action {
		return model.Action{Change: model.SetOrigin, Number: uint32(origins[v])}
	}),
	set("ip next-hop", "(<ip> | peer-address|unchanged)", bgpd, func(_ *reader, _ *args, v block.Value) model.Action {
		switch v {
		case "peer-address":
			return model.Action{Change: model.SetNextHopToSender}
		case "unchanged":
			return model.Action{Change: model.KeepNextHop}
		}
		return model.Action{Change: model.SetNextHop, Address: v.Address()}
	}),
	set("as-path prepend", "(last-as <1-10> | <as> [<as>]*)", bgpd, func(_ *reader, a *args, _ block.Value) model.Action {
		if a.Has("last-as") {
			return model.Action{Change: model.RepeatFirstAS, Number: a.After("last-as").Number()}
		}
		return model.Action{Change: model.Prepend, ASes: ases(a)}
	}),
	set("as-path exclude", "<as> [<as>]*", bgpd, func(_ *reader, a *args, _ block.Value) model.Action {
		return model.Action{Change: model.ExcludeASes, ASes: ases(a)}
	}),
	set("community", "<word> ...", bgpd, setsCommunities(model.SetCommunities)),
	set("large-community", "<word> ...", bgpd, setsCommunities(model.SetLargeCommunities)),
	set("comm-list", "<word> delete", bgpd, deletes(communityList)),
	set("large-comm-list", "<word> delete", bgpd, deletes(largeCommunityList)),
	// Extended communities have a bearing only through `match extcommunity`, which is unmodelled.
}, ignored("set ipv6|src|atomic-aggregate|aggregator|label-index ...", "set extcommunity rt|soo|none ...")...)

func routeMapCommands() []command {
	inside := &mode{Commands: slices.Concat(matchCommands, setCommands, []command{
		exit,
		{Syntax: "description ..."},
		{Syntax: "call <word>", Run: func(r *reader, a *args) {
			r.clause.call, r.clause.callAt = a.Word(1), a.At
			r.use(routeMap, a.Word(1), a.At)
		}},
		{Syntax: "(on-match next | on-match goto <1-65535> | continue [<1-65535>])", Run: func(r *reader, a *args) {
			if r.clause.goesTo = r.clause.number + 1; len(a.Values()) > 0 {
				r.clause.goesTo = a.Values()[0].Number()
			}
			if r.clause.goesTo <= r.clause.number {
				a.Fail("a route map can only go on to a later clause")
			}
		}},
	})}
	return []command{{Syntax: "route-map <word> permit|deny <1-65535>", Opens: inside, Run: func(r *reader, a *args) {
		owner, number := r.routeMapNamed(r.define(routeMap, a.Word(1)).text), a.Word(3).Number()
		r.clause = &clauseDraft{&clauseBody{number: number}, a.At, owner}
		if earlier := owner.clauses[number]; earlier != nil {
			r.clause.clauseBody = earlier.clauseBody
		} else {
			owner.clauses[number] = r.clause
		}
		r.clause.permit, r.clauses = a.Has("permit"), append(r.clauses, r.clause)
	}}}
}

func (r *reader) routeMapNamed(text string) *routeMapDraft {
	if r.routeMaps[text] == nil {
		r.routeMaps[text] = &routeMapDraft{name: text, clauses: map[uint32]*clauseDraft{}, copies: map[daemon]*policyCopy{}}
	}
	return r.routeMaps[text]
}

func (m *routeMapDraft) copyFor(by daemon) *policyCopy {
	if m.copies[by] == nil {
		m.copies[by] = &policyCopy{Policy: model.Policy{Name: m.name}}
	}
	return m.copies[by]
}

// policy is a daemon's copy of a route map, or nil for no name. It is filled in
// later. An undefined one stays empty, and so rejects every route.
func (r *reader) policy(text block.Value, by daemon, at model.Position) *model.Policy {
	if text == "" {
		return nil
	}
	m := r.routeMapNamed(r.use(routeMap, text, at).text)
	r.later = append(r.later, func() { r.build(m, by, at) })
	return &m.copyFor(by).Policy
}

func (r *reader) build(m *routeMapDraft, by daemon, usedAt model.Position) *policyCopy {
	built := m.copyFor(by)
	if built.started {
		return built
	}
	built.started, built.At, built.AcceptsMatched, m.used = true, usedAt, r.profile.acceptsMatched(), true
	numbers, depth := slices.Sorted(maps.Keys(m.clauses)), 1
	for i, number := range numbers {
		draft := m.clauses[number]
		clause := model.Clause{At: draft.at, Conditions: knownRules(draft.conditions, by)}
		if i == 0 {
			built.At = draft.at
		}
		if draft.permit {
			clause.Actions, clause.Verdict = r.actions(draft, by), model.Accept
			if next, _ := slices.BinarySearch(numbers, draft.goesTo); draft.goesTo != 0 && next < len(numbers) {
				clause.Verdict, clause.Next = model.Continue, next
			}
			// A call to an undefined map does nothing.
			if r.defined[name{routeMap, string(draft.call)}] {
				if callee := r.build(r.routeMaps[string(draft.call)], by, draft.callAt); callee.depth == 0 || callee.depth > maxCallDepth {
					r.unmodelled(draft.callAt, "call ..., in a circle or too deep")
				} else {
					clause.Call, depth = &callee.Policy, max(depth, callee.depth+1)
				}
			}
		}
		built.Clauses = append(built.Clauses, clause)
	}
	built.depth = depth
	return built
}

func (r *reader) actions(draft *clauseDraft, by daemon) []model.Action {
	actions := knownRules(draft.actions, by)
	for _, action := range actions {
		if action.Sign != 0 && by != bgpd {
			r.unmodelled(action.At, "set metric ..., with a sign, in an IGP")
		}
	}
	return actions
}

// installPolicy is `ip protocol`, which has no bearing if its map lets all routes by, as one that only sets a source does.
func (r *reader) installPolicy(a *args) {
	policy, at, shown := r.policy(a.Word(4), zebra, a.At), a.At, a.Shown()
	r.later = append(r.later, func() {
		if c := policy.Clauses; len(c) == 0 || c[0].Conditions != nil || c[0].Call != nil || c[0].Verdict != model.Accept {
			r.unmodelled(at, shown)
		}
	})
}
