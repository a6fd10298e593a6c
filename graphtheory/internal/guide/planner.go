package guide

import (
	"slices"

	"acorn-solve/graphtheory/internal/dynamic"
)

// Planner serves one request at a time, and the one that last ran into trouble
// first. It lays a path as one lays a wire on a chip: short, and clear of what
// false atoms say it must not touch.
type Planner struct {
	graph    *dynamic.Graph
	atoms    int
	searches []*Search
	requests []Request // in the order heard
	served   int       // requests[:served] are met

	goal     Request
	pursuing bool
	trouble  []int64 // by atom: when a backtrack last broke off its pursuit
	setbacks int64

	plan    []int32 // edges, from the root's side
	next    int     // plan[:next] is true
	planned []bool  // by edge
	blocked bool    // the plan may be out of date

	marked      dynamic.Visits
	queue       []int32
	finder      dynamic.PathFinder
	targets     map[int32]*dynamic.Target // by atom
	negotiation negotiation
}

// Reset starts afresh, for searches in a graph or its reverse.
func (p *Planner) Reset(graph *dynamic.Graph, atoms int) { *p = Planner{graph: graph, atoms: atoms} }

// AddSearch makes a search known, so that its rivals' paths keep clear of it.
func (p *Planner) AddSearch(s *Search) { p.searches = append(p.searches, s) }

// Ask adds a request, which stands until a backtrack to before its time.
func (p *Planner) Ask(q Request) { p.requests = append(p.requests, q) }

// NoteAbsent is told of each edge that becomes false.
func (p *Planner) NoteAbsent(edge int32) {
	if int(edge) < len(p.planned) && p.planned[edge] {
		p.blocked = true
	}
}

// NoteBacktrack is told of each return to an earlier time.
func (p *Planner) NoteBacktrack(now int32) {
	for n := len(p.requests); n > 0 && p.requests[n-1].Time > now; n-- {
		p.requests = p.requests[:n-1]
	}
	if p.pursuing {
		p.setbacks++
		p.trouble[p.goal.Atom] = p.setbacks
	}
	p.served, p.blocked, p.pursuing = 0, true, false
}

// Suggest returns the next step towards a request that is not met. The searches
// must be up to date.
func (p *Planner) Suggest(now int32) Decision {
	if p.blocked || p.next == len(p.plan) || p.goal.isMet() {
		if p.pursuing = p.chooseGoal(); !p.pursuing {
			return noDecision
		}
		if p.blocked = p.goal.Cut; p.blocked {
			return Decision{p.nearestCut(p.goal.Search, p.goal.Target), false}
		}
		p.makePlan(now)
	}
	for ; p.next < len(p.plan); p.next++ {
		if edge := p.plan[p.next]; p.graph.States[edge].IsOpen() {
			return Decision{edge, true}
		}
	}
	return noDecision
}

func (p *Planner) chooseGoal() bool {
	for p.served < len(p.requests) && p.requests[p.served].isMet() {
		p.served++
	}
	if p.served == len(p.requests) {
		return false
	}
	if p.goal = p.requests[p.served]; p.trouble == nil {
		p.trouble, p.planned = make([]int64, p.atoms), make([]bool, len(p.graph.Tails))
	}
	p.graph.Spend(len(p.requests) - p.served)
	for _, q := range p.requests[p.served:] {
		if p.urgency(q) > p.urgency(p.goal) && !q.isMet() {
			p.goal = q
		}
	}
	return true
}

// urgency puts all paths before cuts, which would stand in their way.
func (p *Planner) urgency(q Request) int64 {
	if q.Cut {
		return p.trouble[q.Atom] - dynamic.Unbounded
	}
	return p.trouble[q.Atom]
}

// makePlan finds a path from all that is reached to the goal's target.
func (p *Planner) makePlan(now int32) {
	const reservedCost, rivalCost = 1 << 12, 1 << 20
	for _, edge := range p.plan {
		p.planned[edge] = false
	}
	p.markRivals()
	search := p.goal.Search
	p.plan = p.findPath(p.plan[:0], p.goal, search.Reached.Log, now, func(node int32) int64 {
		switch {
		case p.marked.Has(node):
			return rivalCost
		case p.negotiation.reservedAgainst(search, node):
			return reservedCost
		}
		return 0
	})
	for _, edge := range p.plan {
		p.planned[edge] = true
	}
	if p.next = 0; slices.ContainsFunc(p.plan, func(edge int32) bool { return p.marked.Has(search.Graph.Heads[edge]) }) {
		p.negotiation.noteCrossing(p)
	}
}

// markRivals marks what belongs to the roots that the goal opposes.
func (p *Planner) markRivals() {
	p.marked.Reset(p.graph.Nodes())
	for _, rival := range p.searches {
		if !p.goal.opposes(rival) {
			continue
		}
		for _, log := range [2][]dynamic.Timed{rival.Reached.Log, rival.Needed.Log} {
			for _, entry := range log {
				p.marked.Add(entry.Node)
			}
			p.graph.Spend(len(log))
		}
	}
}

// findPath is [dynamic.PathFinder.Find] with a bounded cache of targets.
func (p *Planner) findPath(path []int32, q Request, starts []dynamic.Timed, time int32, toll func(node int32) int64) []int32 {
	const mostEntries = 1 << 22
	if p.targets[q.Atom] == nil {
		if p.targets == nil || len(p.targets)*p.graph.Nodes() > mostEntries {
			p.targets = map[int32]*dynamic.Target{}
		}
		p.targets[q.Atom] = dynamic.NewTarget(q.Search.Graph, q.Target)
	}
	return p.finder.Find(path, q.Search.Graph, starts, p.targets[q.Atom], time, toll)
}
