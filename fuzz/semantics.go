package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
)

// This file says what a network means, straight from the definitions and with
// no thought for speed.

type routeModel struct {
	comm, lp, pathlen, med, cost int64
	tags                         []string            // sorted
	path                         []int               // from where it began to its holder
	exports                      map[int]*routeModel // by receiver, as they are worked out
}

func (r *routeModel) sender() int {
	if r == nil || len(r.path) < 2 {
		return -1
	}
	return r.path[len(r.path)-2]
}

// failures are further to those in the file. A link stands once for each failed cable.
type failures struct {
	links   [][2]int
	routers []int
}

// environment has the further failures and the announcements.
type environment struct {
	failures
	announced map[int]*routeModel
}

// stateModel has each router's route, or nil.
type stateModel []*routeModel

func (n *netModel) levels() []string {
	if n.Protocol == "ospf" {
		return []string{"any", "cost", "full"}
	}
	return []string{"any", "lp", "pathlen", "med", "full"}
}

func (n *netModel) isRoot(router int) bool {
	return n.originated[router] != nil || slices.Contains(n.Environment.Externals, router)
}

func (n *netModel) cables(link [2]int) int { return max(1, n.Cables[edgeKey(link[0], link[1])]) }

func (n *netModel) hasFailed(env environment, router int) bool {
	return slices.Contains(n.Environment.FailedNodes, router) || slices.Contains(env.routers, router)
}

func (n *netModel) works(env environment, a, b int) bool {
	link, cut := [2]int{min(a, b), max(a, b)}, 0
	for _, failed := range env.links {
		if failed == link {
			cut++
		}
	}
	listed := slices.Contains(n.Environment.FailedLinks, [2]int{a, b}) || slices.Contains(n.Environment.FailedLinks, [2]int{b, a})
	return !listed && (cut == 0 || cut < n.cables(link)) && !n.hasFailed(env, a) && !n.hasFailed(env, b)
}

func (n *netModel) mayFail(router int) bool {
	p := n.Property.Params
	return router != n.Dest && (p.Src == nil || router != *p.Src) && !slices.Contains(p.Via, router) && !slices.Contains(p.Nodes, router)
}

// allows reports whether the budgets cover some failures.
func (n *netModel) allows(f failures) bool {
	return len(f.links) <= n.Environment.MaxLinkFailures && len(f.routers) <= n.Environment.MaxNodeFailures &&
		!slices.ContainsFunc(f.routers, func(router int) bool { return !n.mayFail(router) })
}

// offer returns what the holder of a route offers a receiver, or nil.
func (n *netModel) offer(env environment, route *routeModel, receiver int) *routeModel {
	if route == nil || n.isRoot(receiver) || slices.Contains(route.path, receiver) {
		return nil
	}
	sender := route.path[len(route.path)-1]
	if !slices.Contains(n.Adjacency[sender], receiver) || !n.works(env, sender, receiver) {
		return nil
	}
	if route.exports == nil {
		route.exports = map[int]*routeModel{}
	}
	if _, known := route.exports[receiver]; !known {
		route.exports[receiver] = n.export(route, sender, receiver)
	}
	return route.exports[receiver]
}

func (n *netModel) export(route *routeModel, sender, receiver int) *routeModel {
	rules, filtered := n.Policy[edgeKey(sender, receiver)]
	if !filtered {
		rules = []ruleModel{{Result: "permit"}}
	}
	for _, rule := range slices.SortedFunc(slices.Values(rules), func(a, b ruleModel) int { return a.Seq - b.Seq }) {
		if slices.ContainsFunc(rule.Matches, func(m matchModel) bool { return !m.holds(route) }) {
			continue
		}
		if rule.Result == "deny" {
			break
		}
		return n.act(rule.Actions, route, receiver)
	}
	return nil
}

func shares[T comparable](a, b []T) bool {
	return slices.ContainsFunc(a, func(item T) bool { return slices.Contains(b, item) })
}

func (m matchModel) holds(route *routeModel) bool {
	switch m.kind {
	case "comm":
		return slices.Contains(m.comms, route.comm)
	case "tags":
		return shares(m.tags, route.tags)
	case "pathlen":
		return m.min <= route.pathlen && route.pathlen <= m.max
	case "regex":
		nearestFirst := slices.Clone(route.path)
		slices.Reverse(nearestFirst)
		return regexp.MustCompile(strings.ReplaceAll(m.expression, "_", "(^| |$)")).MatchString(strings.Trim(fmt.Sprint(nearestFirst), "[]"))
	case "has_any":
		return shares(m.routers, route.path)
	case "has_all":
		return !slices.ContainsFunc(m.routers, func(router int) bool { return !slices.Contains(route.path, router) })
	}
	rest := route.path
	for _, run := range m.runs {
		for len(rest) >= len(run) && !slices.Equal(rest[:len(run)], run) {
			rest = rest[1:]
		}
		if len(rest) < len(run) {
			return false
		}
		rest = rest[len(run):]
	}
	return true
}

func saturate(n int64) int64 { return max(0, min(n, math.MaxUint32)) }

func (n *netModel) act(actions []actionModel, old *routeModel, receiver int) *routeModel {
	r := &routeModel{old.comm, 100, saturate(old.pathlen + 1), 0, saturate(old.cost + 1), old.tags, append(slices.Clone(old.path), receiver), nil}
	// A removal comes before an addition.
	for _, a := range slices.SortedStableFunc(slices.Values(actions), func(a, b actionModel) int { return cmp.Compare(b.op, a.op) }) {
		number := func(value *int64, from int64) {
			*value = saturate(map[string]int64{"set": a.number, "prop": from, "incr": from + a.number, "decr": from - a.number}[a.op])
		}
		switch n.Protocol + " " + a.attribute {
		case "bgp comm", "ospf comm":
			number(&r.comm, old.comm)
		case "bgp lp":
			number(&r.lp, old.lp)
		case "bgp pathlen":
			number(&r.pathlen, old.pathlen)
		case "bgp med":
			number(&r.med, old.med)
		case "ospf cost":
			number(&r.cost, old.cost)
		case "bgp tags", "ospf tags":
			tags := map[string]bool{}
			for _, tag := range slices.Concat(r.tags, a.tags) {
				had, listed := slices.Contains(r.tags, tag), slices.Contains(a.tags, tag)
				if map[string]bool{"set": listed, "add": true, "remove": had && !listed, "prop": had}[a.op] {
					tags[tag] = true
				}
			}
			r.tags = slices.Sorted(maps.Keys(tags))
		}
	}
	return r
}

// stateOf follows each router's choice of sender, or -1, and reports whether all are on offer.
func (n *netModel) stateOf(env environment, senders []int) (stateModel, bool) {
	state := make(stateModel, n.Nodes)
	for origin, route := range n.originated {
		state[origin] = route
	}
	for external, route := range env.announced {
		state[external] = route
	}
	for range n.Nodes {
		for router, sender := range senders {
			if sender >= 0 && state[router] == nil {
				state[router] = n.offer(env, state[sender], router)
			}
		}
	}
	for router, sender := range senders {
		if state[router].sender() != sender {
			return nil, false
		}
	}
	return state, true
}

// stability returns the index of the highest level at which a state is stable, or -1.
func (n *netModel) stability(env environment, state stateModel) int {
	for router, held := range state {
		if held == nil && slices.ContainsFunc(state, func(route *routeModel) bool { return n.offer(env, route, router) != nil }) {
			return -1
		}
	}
	return n.preference(env, state)
}

// preference is stability, among the routers that have a route.
func (n *netModel) preference(env environment, state stateModel) int {
	level := len(n.levels()) - 1
	for router, held := range state {
		for i := 0; held != nil && i < len(state); i++ {
			offer := n.offer(env, state[i], router)
			if offer == nil {
				continue
			}
			steps := []int{cmp.Compare(held.lp, offer.lp), cmp.Compare(offer.pathlen, held.pathlen), cmp.Compare(offer.med, held.med), offer.sender() - held.sender()}
			if n.Protocol == "ospf" {
				steps = []int{cmp.Compare(offer.cost, held.cost), steps[3]}
			}
			if step := slices.IndexFunc(steps, func(order int) bool { return order != 0 }); step >= 0 && steps[step] < 0 {
				level = min(level, step)
			}
		}
	}
	return level
}

func (n *netModel) violates(env environment, state stateModel) bool {
	p := n.Property.Params
	var src *routeModel
	if p.Src != nil {
		src = state[*p.Src]
	}
	switch n.Property.Name {
	case "reach-singlesrc":
		return src == nil
	case "reach-allsrc":
		for router, route := range state {
			if route == nil && !n.isRoot(router) && !n.hasFailed(env, router) {
				return true
			}
		}
	case "isolation":
		return src != nil
	case "valley-free":
		return src != nil && src.comm == 3
	case "community":
		return src != nil && slices.Contains(p.Forbidden, src.comm)
	case "untagged":
		return src != nil && shares(p.Tags, src.tags)
	case "waypoint":
		return src != nil && !shares(p.Via, src.path)
	case "max-pathlen":
		return src != nil && src.pathlen > *p.Max
	case "origin":
		return src != nil && n.originated[src.path[0]] == nil
	case "equivalence":
		return !n.alike(state[p.Nodes[0]], state[p.Nodes[1]])
	case "no-transit":
		return slices.ContainsFunc(state, n.endsInTransit)
	}
	return false
}

func (n *netModel) alike(a, b *routeModel) bool {
	if a == nil || b == nil {
		return a == b
	}
	if n.Protocol == "ospf" {
		return a.comm == b.comm && slices.Equal(a.tags, b.tags) && a.cost == b.cost
	}
	return a.comm == b.comm && slices.Equal(a.tags, b.tags) && a.lp == b.lp && a.pathlen == b.pathlen && a.med == b.med
}

func (n *netModel) endsInTransit(route *routeModel) bool {
	if route == nil || len(route.path) < 3 {
		return false
	}
	last := route.path[len(route.path)-3:]
	isCustomer := func(router int) bool {
		return n.Info.Relations[edgeKey(router, last[1])] == "cust_prov" || n.Info.Relations[edgeKey(last[1], router)] == "prov_cust"
	}
	return !isCustomer(last[0]) && !isCustomer(last[2])
}
