package graphtheory

import (
	"math/rand/v2"
	"slices"
)

// negotiation shares out the nodes among paths that may not touch. Laid one by
// one, the early paths wall in the late ones, and conflict analysis takes an age
// to see that. So all are routed again and again on paper, with a toll on shared
// nodes that rises until they part: PathFinder, by McMurchie and Ebeling. The
// router then keeps each path off the others' nodes.
type negotiation struct {
	owner     []*reach // by node
	history   []int64  // by node: how much it has been fought over
	users     []int64  // by node
	crossings int
	nextAt    int // the number of crossings at which to negotiate again
}

// net is the paths of one root.
type net struct {
	requests []request
	nodes    []timed
}

func (n *negotiation) reservedAgainst(search *reach, node int32) bool {
	return n.owner != nil && n.owner[node] != nil && n.owner[node] != search
}

// noteCrossing is told that a plan had to touch a rival.
func (n *negotiation) noteCrossing(r *router) {
	const wait = 40
	if n.crossings++; n.crossings < n.nextAt {
		return
	}
	n.nextAt = n.crossings + n.crossings/4 + wait
	if n.owner == nil {
		n.owner, n.history, n.users = make([]*reach, r.nodes), make([]int64, r.nodes), make([]int64, r.nodes)
	}
	nets, time := rivalNets(r)
	// Bounded work keeps the solver in touch with its deadline.
	const mostArcs = 40_000_000
	n.route(r, nets, time, min(r.nodes, mostArcs/len(r.tails)))
	clear(n.owner)
	for _, net := range nets {
		for _, entry := range net.nodes {
			n.owner[entry.node] = net.requests[0].search
		}
	}
}

// rivalNets gathers the paths that have a rival, and the time when all were asked for.
func rivalNets(r *router) (nets []*net, time int32) {
	bySearch := map[*reach]*net{}
	for _, q := range r.requests {
		if q.isCut() || !slices.ContainsFunc(r.searches, q.opposes) {
			continue
		}
		if bySearch[q.search] == nil {
			bySearch[q.search] = &net{}
			nets = append(nets, bySearch[q.search])
		}
		bySearch[q.search].requests, time = append(bySearch[q.search].requests, q), q.time
	}
	return nets, time
}

func (n *negotiation) route(r *router, nets []*net, time int32, paths int) {
	const highestPressure, memory = 100_000, 50 // history fades over about so many rounds
	clear(n.users)
	random, pressure := rand.New(rand.NewPCG(uint64(n.crossings), 0)), int64(stepCost)
	toll := func(node int32) int64 {
		return n.history[node] + pressure*n.users[node]*(1+n.history[node]/stepCost)
	}
	for shared := true; shared && paths > 0; pressure = min(2*pressure, highestPressure) {
		for _, i := range random.Perm(len(nets)) {
			if paths -= len(nets[i].requests); paths >= 0 {
				n.reroute(r, nets[i], time, toll)
			}
		}
		shared = false
		for node, users := range n.users {
			if n.history[node] -= n.history[node] / memory; users > 1 {
				n.history[node], shared = n.history[node]+8*stepCost, true
			}
		}
	}
}

func (n *negotiation) reroute(r *router, net *net, time int32, toll func(int32) int64) {
	for _, entry := range net.nodes {
		n.users[entry.node]--
	}
	search := net.requests[0].search
	net.nodes = append(net.nodes[:0], timed{node: search.root})
	for _, q := range net.requests {
		for _, edge := range r.finder.find(nil, q, net.nodes, time, toll) {
			net.nodes = append(net.nodes, timed{node: search.graph.heads[edge]})
		}
	}
	for _, entry := range net.nodes {
		n.users[entry.node]++
	}
}
