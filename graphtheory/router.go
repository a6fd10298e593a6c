package graphtheory

import (
	"slices"

	"acorn-solve/sat"
)

// router suggests decisions that give atoms what they ask for: a path for a true
// one and a cut for a false one. It serves one at a time, and the one that last
// ran into trouble first. It plans a path as a circuit router would: short, and
// clear of what false atoms say it must not touch.
type router struct {
	*engine
	searches []*reach
	requests []request // in the order heard
	served   int       // requests[:served] are met

	goal     request
	pursuing bool
	trouble  []int64 // by atom: when a backtrack last broke off its pursuit
	setbacks int64

	plan    []int32 // edges, from the root's side
	next    int     // plan[:next] is true
	planned []bool  // by edge
	blocked bool    // the plan may be out of date
	avoid   visits

	finder      pathFinder
	negotiation negotiation
}

type request struct {
	search     *reach
	atom, time int32
}

func (q request) target() int32 { return q.search.target(q.atom) }
func (q request) isCut() bool   { return q.search.atomState[q.atom].isFalse() }
func (q request) isMet() bool {
	return q.search.isReached(q.target()) || !q.search.possible.has(q.target())
}

// opposes reports whether a false atom separates another root from either end.
func (q request) opposes(rival *reach) bool {
	own := q.search
	return rival != own && (own.stateAt(rival.root).isFalse() || rival.stateAt(own.root).isFalse() || rival.stateAt(q.target()).isFalse())
}

func (r *router) reset(e *engine) { *r = router{engine: e, finder: pathFinder{engine: e}} }

// request is ignored in a forest, where a plan for each node would be quadratic.
func (r *router) request(search *reach, atom int32) {
	if !r.oneParent {
		r.requests = append(r.requests, request{search, atom, r.now()})
	}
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
	if r.pursuing {
		r.setbacks++
		r.trouble[r.goal.atom] = r.setbacks
	}
	r.served, r.blocked, r.pursuing = 0, true, false
}

func (r *router) suggest() sat.Lit {
	if r.blocked || r.next == len(r.plan) || r.goal.isMet() {
		if r.pursuing = r.chooseGoal(); !r.pursuing {
			return 0
		}
		if r.blocked = r.goal.isCut(); r.blocked {
			return r.goal.search.nearestCut(r.goal.target())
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
	if r.goal = r.requests[r.served]; r.trouble == nil {
		r.trouble, r.planned = make([]int64, len(r.atoms)), make([]bool, len(r.tails))
	}
	r.host.Spend(len(r.requests) - r.served)
	for _, q := range r.requests[r.served:] {
		if r.urgency(q) > r.urgency(r.goal) && !q.isMet() {
			r.goal = q
		}
	}
	return true
}

// urgency puts all paths before cuts, which would stand in their way.
func (r *router) urgency(q request) int64 {
	if q.isCut() {
		return r.trouble[q.atom] - unbounded
	}
	return r.trouble[q.atom]
}

// makePlan finds a path from all that is reached to the goal's target.
func (r *router) makePlan() {
	const reservedCost, rivalCost = 1 << 12, 1 << 20
	for _, edge := range r.plan {
		r.planned[edge] = false
	}
	r.markRivals()
	search := r.goal.search
	r.plan = r.finder.find(r.plan[:0], r.goal, search.reached, r.now(), func(node int32) int64 {
		switch {
		case r.avoid.has(node):
			return rivalCost
		case r.negotiation.reservedAgainst(search, node):
			return reservedCost
		}
		return 0
	})
	for _, edge := range r.plan {
		r.planned[edge] = true
	}
	if r.next = 0; slices.ContainsFunc(r.plan, func(edge int32) bool { return r.avoid.has(search.graph.heads[edge]) }) {
		r.negotiation.noteCrossing(r)
	}
}

// markRivals marks what belongs to the roots that the goal opposes.
func (r *router) markRivals() {
	r.avoid.reset(r.nodes)
	for _, rival := range r.searches {
		if !r.goal.opposes(rival) {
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
