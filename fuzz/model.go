package main

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
)

// netModel is a small network, laid out as its IR file is.
type netModel struct {
	Nodes     int                    `json:"nodes"`
	Adjacency map[int][]int          `json:"adjacency_list"`
	Dest      int                    `json:"dest"`
	Origins   []int                  `json:"origins,omitempty"`
	Protocol  string                 `json:"protocol"`
	Policy    map[string][]ruleModel `json:"policy"`
	Cables    map[string]int         `json:"parallel_links,omitempty"`
	Info      struct {
		Relations map[string]string `json:"business_rel,omitempty"`
	} `json:"info"`
	Property struct {
		Name   string      `json:"name"`
		Params paramsModel `json:"params"`
	} `json:"property"`
	Environment struct {
		FailedLinks     [][2]int `json:"failed_links,omitempty"`
		FailedNodes     []int    `json:"failed_nodes,omitempty"`
		MaxLinkFailures int      `json:"max_link_failures,omitempty"`
		MaxNodeFailures int      `json:"max_node_failures,omitempty"`
		Externals       []int    `json:"externals,omitempty"`
	} `json:"environment"`

	links      [][2]int // the lower router first
	originated map[int]*routeModel
}

type paramsModel struct {
	Src       *int     `json:"src,omitempty"`
	Via       []int    `json:"via,omitzero"`
	Nodes     []int    `json:"nodes,omitempty"`
	Forbidden []int64  `json:"forbidden,omitzero"`
	Tags      []string `json:"tags,omitzero"`
	Max       *int64   `json:"max,omitempty"`
}

type ruleModel struct {
	Seq     int           `json:"seq_num"`
	Result  string        `json:"result"`
	Matches []matchModel  `json:"match,omitempty"`
	Actions []actionModel `json:"actions,omitempty"`
}

type matchModel struct {
	kind       string // comm, tags, pathlen, or a type of aspath
	comms      []int64
	tags       []string
	routers    []int
	runs       [][]int
	min, max   int64
	expression string
}

type actionModel struct {
	attribute, op string
	number        int64
	tags          []string
}

func (m matchModel) MarshalJSON() ([]byte, error) {
	switch m.kind {
	case "comm":
		return fmt.Appendf(nil, `{"match_attr": "comm", "match_vals": %s}`, toJSON(m.comms)), nil
	case "tags":
		return fmt.Appendf(nil, `{"match_attr": "tags", "match_vals": %s}`, toJSON(m.tags)), nil
	case "pathlen":
		return fmt.Appendf(nil, `{"match_attr": "pathlen", "match_vals": {"min": %d, "max": %d}}`, m.min, m.max), nil
	}
	params := toJSON(m.routers)
	switch m.kind {
	case "sequence":
		params = toJSON(m.runs)
	case "regex":
		params = toJSON(m.expression)
	}
	return fmt.Appendf(nil, `{"match_attr": "aspath", "match_vals": {"type": %q, "params": %s}}`, m.kind, params), nil
}

func (a actionModel) MarshalJSON() ([]byte, error) {
	value := toJSON(a.number)
	if a.op == "prop" {
		value = "null"
	} else if a.attribute == "tags" {
		value = toJSON(a.tags)
	}
	return fmt.Appendf(nil, `{"set_attr": %q, "set_type": %q, "set_val": %s}`, a.attribute, a.op, value), nil
}

func toJSON[T any](value T) string {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return string(text)
}

func edgeKey(sender, receiver int) string { return fmt.Sprintf("(%d, %d)", sender, receiver) }

func drawList[T any](d *draws, item func() T) []T {
	list := []T{}
	for range pick(d, 1, 1, 1, 2, 2, 1, 3, 0) {
		list = append(list, item())
	}
	return list
}

// netDraws narrows a case to a few features, so that they meet each other often.
type netDraws struct {
	*draws
	nodes               int
	matches, attributes []string
}

func (d *netDraws) router() int { return d.below(d.nodes) }
func (d *netDraws) comm() int64 { return int64(d.below(4)) }
func (d *netDraws) tag() string { return pick(d.draws, "a", "b", "c") }

func newNetModel(d *netDraws) *netModel {
	n := &netModel{Nodes: d.nodes, Dest: d.router(), Protocol: "bgp", Adjacency: map[int][]int{}, Policy: map[string][]ruleModel{}, Cables: map[string]int{}}
	// Externals are drawn from the routers before the destination.
	if d.nodes > 3 && d.oneIn(6) {
		n.Origins = []int{(n.Dest + 1) % d.nodes}
	}
	n.originated = map[int]*routeModel{}
	for _, origin := range append([]int{n.Dest}, n.Origins...) {
		n.originated[origin] = &routeModel{lp: 100, path: []int{origin}}
	}
	return n
}

func drawNetwork(source *draws) *netModel {
	d := &netDraws{draws: source, nodes: pick(source, 3, 4, 4, 4, 5, 5, 5, 6)}
	n := newNetModel(d)
	attributes := []string{"comm", "lp", "lp", "pathlen", "med", "tags"}
	if d.oneIn(4) {
		n.Protocol, attributes = "ospf", []string{"comm", "cost", "cost", "tags", "lp"}
	}
	for range 3 {
		d.matches = append(d.matches, pick(source, "comm", "comm", "tags", "has_any", "has_all", "sequence", "pathlen", "regex"))
		d.attributes = append(d.attributes, pick(source, attributes...))
	}
	n.drawProperty(d)
	for a := range d.nodes {
		for b := range a {
			if d.below(d.nodes) < 3 {
				n.drawLink(d, b, a)
			}
		}
	}
	n.drawEnvironment(d)
	return n
}

// addLink leaves the link's edges to the caller.
func (n *netModel) addLink(d *netDraws, a, b int) {
	if n.links = append(n.links, [2]int{a, b}); d.oneIn(10) {
		n.Cables[edgeKey(a, b)] = 1 + d.below(3)
	}
	if n.Info.Relations != nil {
		n.Info.Relations[edgeKey(a, b)] = pick(d.draws, "prov_cust", "cust_prov", "peer_peer")
	}
}

func (n *netModel) drawLink(d *netDraws, a, b int) {
	n.addLink(d, a, b)
	edges := [][2]int{{a, b}, {b, a}}
	if d.oneIn(8) {
		edges = edges[d.below(2):][:1]
	}
	for _, edge := range edges {
		if n.Adjacency[edge[0]] = append(n.Adjacency[edge[0]], edge[1]); d.below(4) == 0 {
			continue
		}
		rules := []ruleModel{}
		for len(rules) < 2 && d.oneIn(2) {
			rules = append(rules, d.rule(10*len(rules), true))
		}
		if !d.oneIn(6) {
			rules = append(rules, d.rule(50, false))
		}
		slices.Reverse(rules) // the order in the file must not matter
		n.Policy[edgeKey(edge[0], edge[1])] = rules
	}
}

func (d *netDraws) rule(seq int, conditional bool) ruleModel {
	rule := ruleModel{Seq: seq, Result: "permit"}
	if conditional && d.oneIn(3) {
		rule.Result = "deny"
	}
	for conditional && (rule.Matches == nil || len(rule.Matches) < 3 && d.oneIn(4)) {
		match := matchModel{kind: pick(d.draws, d.matches...)}
		switch match.kind {
		case "comm":
			match.comms = drawList(d.draws, d.comm)
		case "tags":
			match.tags = drawList(d.draws, d.tag)
		case "pathlen":
			match.min = int64(d.below(4))
			match.max = pick(d.draws, match.min, match.min+1, match.min+3, math.MaxUint32)
		case "regex":
			form := pick(d.draws, "_%d_.*_%d_", "^%d_|_%d$", "_%d_%d_", "^[^%d]*%d$", "^(. )?[%d%d]_", "^(%d|. . )*%d")
			match.expression = fmt.Sprintf(form, d.router(), d.router())
		case "sequence":
			match.runs = drawList(d.draws, func() []int { return []int{d.router(), d.router()}[:pick(d.draws, 1, 1, 2)] })
		default:
			match.routers = drawList(d.draws, d.router)
		}
		rule.Matches = append(rule.Matches, match)
	}
	for i, attribute := range d.attributes {
		if !slices.Contains(d.attributes[:i], attribute) && d.oneIn(2) {
			action := d.action(attribute)
			if rule.Actions = append(rule.Actions, action); action.op == "add" && d.oneIn(3) {
				rule.Actions = append(rule.Actions, actionModel{attribute: "tags", op: "remove", tags: drawList(d.draws, d.tag)})
			}
		}
	}
	return rule
}

func (d *netDraws) action(attribute string) actionModel {
	a := actionModel{attribute: attribute, op: pick(d.draws, "set", "set", "incr", "incr", "decr", "prop")}
	switch attribute {
	case "comm":
		a.op, a.number = pick(d.draws, "set", "set", "set", "prop"), d.comm()
	case "tags":
		a.op, a.tags = pick(d.draws, "add", "add", "set", "remove", "prop"), drawList(d.draws, d.tag)
	case "lp":
		a.op, a.number = pick(d.draws, "set", "set", a.op), pick[int64](d.draws, 200, 50, 100, 200, 150, 101, 1, 0)
	default:
		a.number = pick[int64](d.draws, 2, 1, 0, 3, 5)
	}
	if d.oneIn(40) {
		a.number = math.MaxUint32 - int64(d.below(3))
	}
	return a
}

func (n *netModel) drawProperty(d *netDraws) {
	p := &n.Property
	p.Name = pick(d.draws, "reach-singlesrc", "reach-allsrc", "isolation", "valley-free", "no-transit", "convergence",
		"community", "waypoint", "max-pathlen", "equivalence", "origin", "determinism", "untagged")
	switch p.Name {
	case "reach-allsrc", "convergence", "determinism":
		return
	case "no-transit":
		n.Info.Relations = map[string]string{}
		return
	case "equivalence":
		p.Params.Nodes = []int{d.router(), d.router()}
		return
	case "community":
		p.Params.Forbidden, d.attributes[0] = drawList(d.draws, d.comm), "comm"
	case "untagged":
		p.Params.Tags, d.attributes[0] = drawList(d.draws, d.tag), "tags"
	case "valley-free":
		d.attributes[0] = "comm"
	case "waypoint":
		p.Params.Via = drawList(d.draws, d.router)
	case "max-pathlen":
		p.Params.Max = new(int64(1 + d.below(5)))
	}
	p.Params.Src = new((n.Dest + 1 + d.router()) % d.nodes)
}

func (n *netModel) drawEnvironment(d *netDraws) {
	e := &n.Environment
	if len(n.links) > 0 && d.oneIn(6) {
		link := pick(d.draws, n.links...)
		e.FailedLinks = [][2]int{pick(d.draws, link, [2]int{link[1], link[0]})}
	}
	if d.oneIn(10) {
		e.FailedNodes = []int{d.router()}
	}
	if d.oneIn(5) && n.Property.Name != "convergence" || n.Property.Name == "origin" {
		for i := range pick(d.draws, 1, 1, 2) {
			e.Externals = append(e.Externals, (n.Dest+d.nodes-1-i)%d.nodes)
		}
	}
	if d.oneIn(4) {
		e.MaxLinkFailures = 1 + d.below(2)*(1-min(1, len(e.Externals)))
	}
	if d.oneIn(6) {
		e.MaxNodeFailures = 1 + d.below(2)*(1-min(1, e.MaxLinkFailures))
	}
}
