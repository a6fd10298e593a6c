package questions

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// site is a point of presence: a mesh of core routers at a place.
type site struct {
	x, y  float64
	cores []int
}

func (s site) distance(other site) float64 { return math.Hypot(s.x-other.x, s.y-other.y) }

// newISP draws a connected map. Sites link to near ones and now and then to a far
// one, and access routers hang on the cores of a site, more on the early ones.
// Weights follow distance in coarse steps, as operators set them, so ties are common.
func newISP(random *rand.Rand, routers int) *Question {
	const step, local = 50, 200
	q := &Question{Protocol: "ospf", Nodes: routers, Adjacency: map[int][]int{}, RouteMaps: map[string]json.RawMessage{}, Policy: map[Edge]string{}}
	pick := func(routers []int) int { return routers[random.IntN(len(routers))] }
	var sites []site
	next := 0
	for range max(2, routers/8) {
		here := site{x: 2 * random.Float64(), y: random.Float64()}
		for range 2 + random.IntN(3) {
			for _, core := range here.cores {
				q.link(core, next, local/(1+random.IntN(2)))
			}
			here.cores, next = append(here.cores, next), next+1
		}
		nearest := slices.SortedFunc(slices.Values(sites), func(a, b site) int { return cmp.Compare(here.distance(a), here.distance(b)) })
		for rank, there := range nearest {
			if rank < 2 || random.IntN(rank*rank) < 2 {
				for range 1 + random.IntN(3) {
					q.link(pick(here.cores), pick(there.cores), local+step*(int(12*here.distance(there))+random.IntN(2)))
				}
			}
		}
		sites = append(sites, here)
	}
	for ; next < routers; next++ {
		home := sites[random.IntN(1+random.IntN(len(sites)))]
		for range 1 + random.IntN(5) {
			q.link(next, pick(home.cores), local+step*(random.IntN(4)/3))
		}
	}
	return q.Renumbered(random)
}

func (q *Question) link(a, b, cost int) {
	if q.Policy[Edge{a, b}] != "" {
		return
	}
	name := fmt.Sprint("cost", cost)
	q.RouteMaps[name], q.Policy[Edge{a, b}], q.Policy[Edge{b, a}] = fmt.Appendf(nil, costMap, cost), name, name
	q.Adjacency[a], q.Adjacency[b] = append(q.Adjacency[a], b), append(q.Adjacency[b], a)
}
