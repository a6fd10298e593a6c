package questions

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
)

// weighted is an OSPF network in which every edge just adds a positive cost.
type weighted struct {
	arcs       [][]arc // by sender
	downLink   map[Edge]bool
	downRouter []bool
}

type arc struct{ to, cost int }

const costMap = `[{"seq_num":10,"result":"permit","match":[],"actions":[{"set_attr":"cost","set_type":"incr","set_val":%d}]}]`

// costIn accepts a route map only if it is costMap, in any order of keys.
func costIn(routeMap json.RawMessage) (int, bool) {
	var rules []struct {
		Result  string
		Match   []json.RawMessage
		Actions []struct {
			Attribute string `json:"set_attr"`
			Op        string `json:"set_type"`
			Value     int    `json:"set_val"`
		}
	}
	if json.Unmarshal(routeMap, &rules) != nil || len(rules) != 1 || rules[0].Result != "permit" || len(rules[0].Match) > 0 || len(rules[0].Actions) != 1 {
		return 0, false
	}
	action := rules[0].Actions[0]
	return action.Value, action.Attribute == "cost" && action.Op == "incr" && action.Value > 0
}

func (q *Question) weights() (*weighted, error) {
	if q.Protocol != "ospf" || len(q.Environment.Externals) > 0 {
		return nil, errors.New("the reference knows only OSPF with no externals")
	}
	w := &weighted{make([][]arc, q.Nodes), map[Edge]bool{}, make([]bool, q.Nodes)}
	for sender, receivers := range q.Adjacency {
		for _, receiver := range receivers {
			cost, plain := costIn(q.RouteMaps[q.Policy[Edge{sender, receiver}]])
			if !plain {
				return nil, fmt.Errorf("the edge (%d, %d) does more than add a cost", sender, receiver)
			}
			w.arcs[sender] = append(w.arcs[sender], arc{receiver, cost})
		}
	}
	return w, nil
}

// Holds answers a question about an OSPF network that has only weights.
func (q *Question) Holds() (bool, error) {
	w, err := q.weights()
	if err != nil {
		return false, err
	}
	params := q.Property.Params
	var breaks func(path []int) bool
	switch q.Property.Name {
	case "determinism": // positive costs fix the distances, and then the numbers fix the choices
		return true, nil
	case "reach-singlesrc":
		if q.Environment.Routers == 0 {
			return w.disjointPaths(q.Dest, *params.Src) > q.Environment.Links, nil
		}
		breaks = func(path []int) bool { return path == nil }
	case "max-pathlen":
		breaks = func(path []int) bool { return len(path)-1 > *params.Max }
	case "waypoint":
		breaks = func(path []int) bool { return path != nil && !meets(path, params.Via) }
	default:
		return false, fmt.Errorf("the reference does not know %s", q.Property.Name)
	}
	return !slices.ContainsFunc(w.paths(q.Dest, *params.Src, q.Environment, params.Via), breaks), nil
}

func meets(path, routers []int) bool {
	return slices.ContainsFunc(path, func(router int) bool { return slices.Contains(routers, router) })
}

// paths returns every path that src may hold within the budgets, and nil for
// none. A path stays chosen until a part of it fails, so only those are tried.
func (w *weighted) paths(dest, src int, budget Environment, spared []int) [][]int {
	path := w.dijkstra(dest, src)
	found := [][]int{path}
	for i := 1; i < len(path); i++ {
		if link := (Edge{path[i-1], path[i]}); budget.Links > 0 {
			w.downLink[link], w.downLink[link.reversed()] = true, true
			found = append(found, w.paths(dest, src, Environment{Links: budget.Links - 1, Routers: budget.Routers}, spared)...)
			delete(w.downLink, link)
			delete(w.downLink, link.reversed())
		}
		if router := path[i]; budget.Routers > 0 && router != dest && !slices.Contains(spared, router) {
			w.downRouter[router] = true
			found = append(found, w.paths(dest, src, Environment{Links: budget.Links, Routers: budget.Routers - 1}, spared)...)
			w.downRouter[router] = false
		}
	}
	return found
}

// dijkstra returns the chosen path from src back to dest. Ties go to the lowest sender.
func (w *weighted) dijkstra(dest, src int) []int {
	distance, via, done := slices.Repeat([]int{math.MaxInt}, len(w.arcs)), make([]int, len(w.arcs)), slices.Clone(w.downRouter)
	distance[dest] = 0
	for sender := dest; sender != src; {
		done[sender] = true
		for _, a := range w.arcs[sender] {
			offer := distance[sender] + a.cost
			if (offer < distance[a.to] || offer == distance[a.to] && sender < via[a.to]) && !w.downLink[Edge{sender, a.to}] {
				distance[a.to], via[a.to] = offer, sender
			}
		}
		least := math.MaxInt
		for router, d := range distance {
			if d < least && !done[router] {
				sender, least = router, d
			}
		}
		if least == math.MaxInt {
			return nil
		}
	}
	path := []int{src}
	for router := src; router != dest; router = via[router] {
		path = append(path, via[router])
	}
	return path
}

// disjointPaths is the maximum flow with one unit for each link.
func (w *weighted) disjointPaths(from, to int) (count int) {
	flow := map[Edge]int{} // net, so that the reverse edge has its negative
	for ; ; count++ {
		via := map[int]int{from: from}
		for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
			for _, a := range w.arcs[queue[0]] {
				if _, seen := via[a.to]; !seen && flow[Edge{queue[0], a.to}] < 1 {
					via[a.to], queue = queue[0], append(queue, a.to)
				}
			}
		}
		if _, reached := via[to]; !reached {
			return count
		}
		for router := to; router != from; router = via[router] {
			flow[Edge{via[router], router}]++
			flow[Edge{router, via[router]}]--
		}
	}
}
