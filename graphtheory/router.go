package graphtheory

import (
	"slices"

	"acorn-solve/internal/digraph"
	"acorn-solve/sat"
)

// router suggests decisions that build the paths which true atoms ask for. It
// plans one path at a time, as a circuit router would: short, clear of what
// false atoms say it must not touch, and the most often blocked first.
type router struct {
	*engine
	searches []*reach
	requests []request // in the order heard
	served   int       // requests[:served] have their paths

	goal    request
	plan    []int32 // edges, from the root's side
	next    int     // plan[:next] is true
	planned []bool  // by edge
	blocked bool    // a planned edge became false

	trouble  []int32 // by atom: how often its path met a rival
	troubled bool
	crowding []int32 // by node: how often paths met there

	guideFor request // whose target guide measures to
	guide    []int32 // by node: edges to that target, in the whole graph
	cost     []int64
	via      []int32
	avoid    visits
	frontier digraph.Heap
}

type request struct {
	search     *reach
	atom, time int32
}

func (q request) target() int32 { return q.search.target(q.atom) }
func (q request) isMet() bool   { return q.search.isReached(q.target()) }

func (r *router) reset(e *engine) { *r = router{engine: e} }

func (r *router) request(search *reach, atom int32) {
	r.requests = append(r.requests, request{search, atom, r.now()})
}

func (r *router) noteAbsent(edge int32) {
	if int(edge) < len(r.planned) && r.planned[edge] {
		r.blocked = true
	}
}

func (r *router) noteBacktrack() {
	for n := len(r.requests); n > 0 && r.requests[n-1].time > r.now(); n-- {
		r.requests = r.requests[:n-1]
	}
	r.served, r.blocked = 0, true
}

func (r *router) suggest() sat.Lit {
	if r.blocked || r.next == len(r.plan) || r.goal.isMet() {
		if !r.chooseGoal() {
			return 0
		}
		r.makePlan()
	}
	for ; r.next < len(r.plan); r.next++ {
		if edge := r.plan[r.next]; r.edgeState[edge].isOpen() {
			return r.edgeLits[edge]
		}
	}
	return 0
}

func (r *router) chooseGoal() bool {
	for r.served < len(r.requests) && r.requests[r.served].isMet() {
		r.served++
	}
	if r.served == len(r.requests) {
		return false
	}
	r.goal = r.requests[r.served]
	if r.troubled {
		r.host.Spend(len(r.requests) - r.served)
		for _, q := range r.requests[r.served:] {
			if r.trouble[q.atom] > r.trouble[r.goal.atom] && !q.isMet() {
				r.goal = q
			}
		}
	}
	return true
}

// The costs of a step, in planning.
const (
	stepCost  = 4
	guideCost = 5 // a little over stepCost, so that ties go towards the target
	rivalCost = 1 << 20
)

// makePlan runs A* from all that is reached to the goal's target.
func (r *router) makePlan() {
	if r.planned == nil {
		r.planned, r.trouble, r.crowding = make([]bool, len(r.tails)), make([]int32, len(r.atoms)), make([]int32, r.nodes)
		r.guide, r.cost, r.via = make([]int32, r.nodes), make([]int64, r.nodes), make([]int32, r.nodes)
	}
	search, target := r.goal.search, r.goal.target()
	r.measureGuide()
	r.markRivals()
	r.visits.reset(r.nodes)
	r.frontier.Clear()
	offer := func(node, via int32, cost int64) {
		if r.guide[node] != none && (!r.visits.has(node) || cost < r.cost[node]) {
			r.visits.add(node)
			r.cost[node], r.via[node] = cost, via
			r.frontier.Push(node, cost+guideCost*int64(r.guide[node]))
		}
	}
	for _, entry := range search.reached {
		offer(entry.node, none, 0)
	}
	r.host.Spend(4 * len(search.reached))
	for node, _ := r.frontier.Pop(); node != target; node, _ = r.frontier.Pop() {
		cost := r.cost[node]
		if cost < 0 {
			continue
		}
		r.cost[node] = -1 // closed: the guide overestimates, and a good path will do
		arcs := search.graph.out.At(node)
		r.host.Spend(16 + 2*len(arcs))
		for _, arc := range arcs {
			if state := r.edgeState[arc.Edge]; !state.isFalse() {
				offer(arc.Node, arc.Edge, cost+r.costOfStep(state, arc.Node))
			}
		}
	}
	r.adoptPlan()
}

func (r *router) costOfStep(edge heard, node int32) int64 {
	cost := int64(r.crowding[node])
	if edge.isOpen() {
		cost += stepCost
	}
	if r.avoid.has(node) {
		cost += rivalCost
	}
	return cost
}

// adoptPlan reads the path off via. If it had to cross a rival, the crossing
// gets dearer for all, and this goal will go earlier next time.
func (r *router) adoptPlan() {
	for _, edge := range r.plan {
		r.planned[edge] = false
	}
	r.plan, r.next, r.blocked = r.plan[:0], 0, false
	crossed := false
	for node := r.goal.target(); r.via[node] != none; node = r.goal.search.graph.tails[r.via[node]] {
		r.plan, r.planned[r.via[node]] = append(r.plan, r.via[node]), true
		if r.avoid.has(node) {
			r.crowding[node] = min(r.crowding[node]+stepCost, rivalCost)
			crossed = true
		}
	}
	if crossed {
		r.trouble[r.goal.atom]++
		r.troubled = true
	}
	slices.Reverse(r.plan)
}

func (r *router) measureGuide() {
	if r.guideFor.search == r.goal.search && r.guideFor.atom == r.goal.atom {
		return
	}
	r.guideFor = r.goal
	for node := range r.guide {
		r.guide[node] = none
	}
	queue := append(r.via[:0], r.goal.target())
	r.guide[queue[0]] = 0
	for i := 0; i < len(queue); i++ {
		for _, arc := range r.goal.search.graph.in.At(queue[i]) {
			if r.guide[arc.Node] == none {
				r.guide[arc.Node], queue = r.guide[queue[i]]+1, append(queue, arc.Node)
			}
		}
	}
	r.host.Spend(r.nodes + len(r.tails))
}

// markRivals marks what belongs to the roots that a false atom separates from
// either end of the goal.
func (r *router) markRivals() {
	r.avoid.reset(r.nodes)
	own, target := r.goal.search, r.goal.target()
	for _, rival := range r.searches {
		if rival == own || !own.stateAt(rival.root).isFalse() && !rival.stateAt(own.root).isFalse() && !rival.stateAt(target).isFalse() {
			continue
		}
		for _, log := range [2][]timed{rival.reached, rival.needs.log} {
			for _, entry := range log {
				r.avoid.add(entry.node)
			}
			r.host.Spend(len(log))
		}
	}
}
