package guide

import (
	"math/rand/v2"
	"slices"

	"acorn-solve/graphtheory/internal/dynamic"
)

// negotiation shares out the nodes among paths that may not touch. Laid one by
// one, the early paths wall in the late ones, and conflict analysis takes an age
// to see that. So all are routed again and again on paper, with a toll on shared
// nodes that rises until they part: PathFinder, by McMurchie and Ebeling. The
// planner then keeps each path off the others' nodes.
type negotiation struct {
	owner     []*Search // by node
	history   []int64   // by node: how much it has been fought over
	users     []int64   // by node
	crossings int
	nextAt    int // the number of crossings at which to negotiate again
}

// net is the paths of one root.
type net struct {
	requests []Request
	nodes    []dynamic.Timed
}

func (n *negotiation) reservedAgainst(search *Search, node int32) bool {
	return n.owner != nil && n.owner[node] != nil && n.owner[node] != search
}

// noteCrossing is told that a plan had to touch a rival.
func (n *negotiation) noteCrossing(p *Planner) {
	const wait = 40
	if n.crossings++; n.crossings < n.nextAt {
		return
	}
	n.nextAt = n.crossings + n.crossings/4 + wait
	nodes := p.graph.Nodes()
	if n.owner == nil {
		n.owner, n.history, n.users = make([]*Search, nodes), make([]int64, nodes), make([]int64, nodes)
	}
	nets, time := rivalNets(p)
	// Bounded work keeps the solver in touch with its deadline.
	const mostArcs = 40_000_000
	n.route(p, nets, time, min(nodes, mostArcs/len(p.graph.Tails)))
	clear(n.owner)
	for _, net := range nets {
		for _, entry := range net.nodes {
			n.owner[entry.Node] = net.requests[0].Search
		}
	}
}

// rivalNets gathers the paths that have a rival, and the time when all were asked for.
func rivalNets(p *Planner) (nets []*net, time int32) {
	bySearch := map[*Search]*net{}
	for _, q := range p.requests {
		if q.Cut || !slices.ContainsFunc(p.searches, q.opposes) {
			continue
		}
		if bySearch[q.Search] == nil {
			bySearch[q.Search] = &net{}
			nets = append(nets, bySearch[q.Search])
		}
		bySearch[q.Search].requests, time = append(bySearch[q.Search].requests, q), q.Time
	}
	return nets, time
}

func (n *negotiation) route(p *Planner, nets []*net, time int32, paths int) {
	const highestPressure, memory = 100_000, 50 // history fades over about so many rounds
	clear(n.users)
	random, pressure := rand.New(rand.NewPCG(uint64(n.crossings), 0)), int64(dynamic.StepCost)
	toll := func(node int32) int64 {
		return n.history[node] + pressure*n.users[node]*(1+n.history[node]/dynamic.StepCost)
	}
	for shared := true; shared && paths > 0; pressure = min(2*pressure, highestPressure) {
		for _, i := range random.Perm(len(nets)) {
			if paths -= len(nets[i].requests); paths >= 0 {
				n.reroute(p, nets[i], time, toll)
			}
		}
		shared = false
		for node, users := range n.users {
			if n.history[node] -= n.history[node] / memory; users > 1 {
				n.history[node], shared = n.history[node]+8*dynamic.StepCost, true
			}
		}
	}
}

func (n *negotiation) reroute(p *Planner, net *net, time int32, toll func(int32) int64) {
	for _, entry := range net.nodes {
		n.users[entry.Node]--
	}
	search := net.requests[0].Search
	net.nodes = append(net.nodes[:0], dynamic.Timed{Node: search.Root})
	for _, q := range net.requests {
		for _, edge := range p.findPath(nil, q, net.nodes, time, toll) {
			net.nodes = append(net.nodes, dynamic.Timed{Node: search.Graph.Heads[edge]})
		}
	}
	for _, entry := range net.nodes {
		n.users[entry.Node]++
	}
}
