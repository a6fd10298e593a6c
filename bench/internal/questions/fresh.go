package questions

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

// Fresh draws a map of at least eight routers, and asks questions that lie just
// either side of the line between holding and not. Each Description names its question.
func Fresh(random *rand.Rand, routers int) (asked []*Question, err error) {
	base := newISP(random, routers)
	w, err := base.weights()
	if err != nil {
		return nil, err
	}
	dest, src := w.hardPair(random)
	ask := func(name string, budget Environment, property string, params Params) {
		q := *base
		if property != "determinism" {
			params.Src = &src
		}
		q.Description, q.Dest, q.Environment, q.Property = fmt.Sprintf("fresh%d-%s", routers, name), dest, budget, Property{property, params}
		asked = append(asked, &q)
	}
	cut := w.disjointPaths(dest, src)
	ask("reach-under-cut", Environment{Links: cut - 1}, "reach-singlesrc", Params{})
	ask("reach-at-cut", Environment{Links: cut}, "reach-singlesrc", Params{})
	ask("reach-routers2", Environment{Routers: 2}, "reach-singlesrc", Params{})
	for _, budget := range []Environment{{Links: 1}, {Links: 2}, {Links: 3}, {Routers: 2}} {
		suffix := fmt.Sprint("-k", budget.Links)
		if budget.Routers > 0 {
			suffix = fmt.Sprint("-routers", budget.Routers)
		}
		paths := w.paths(dest, src, budget, nil)
		longest := len(slices.MaxFunc(paths, func(a, b []int) int { return len(a) - len(b) })) - 1
		ask("length"+suffix, budget, "max-pathlen", Params{Max: &longest})
		ask("too-long"+suffix, budget, "max-pathlen", Params{Max: new(longest - 1)})
		if via := waypoints(paths, routers); len(via) > 0 {
			if ask("waypoint"+suffix, budget, "waypoint", Params{Via: via}); len(via) > 1 {
				ask("bypass"+suffix, budget, "waypoint", Params{Via: via[:len(via)-1]})
			}
		}
		ask("determinism"+suffix, budget, "determinism", Params{})
	}
	return asked, nil
}

// hardPair takes, of some random pairs, one that is both far apart and hard to part.
func (w *weighted) hardPair(random *rand.Rand) (dest, src int) {
	const tries, enoughHops = 60, 6
	best := 0
	for range tries {
		pair := random.Perm(len(w.arcs))
		if score := w.disjointPaths(pair[0], pair[1]) * min(len(w.dijkstra(pair[0], pair[1]))-1, enoughHops); score > best {
			dest, src, best = pair[0], pair[1], score
		}
	}
	return dest, src
}

// waypoints greedily picks routers until each path has one between its ends.
func waypoints(paths [][]int, routers int) (via []int) {
	for {
		uses := make([]int, routers)
		for _, path := range paths {
			if len(path) > 2 && !meets(path, via) {
				for _, router := range path[1 : len(path)-1] {
					uses[router]++
				}
			}
		}
		if slices.Max(uses) == 0 {
			return via
		}
		via = append(via, slices.Index(uses, slices.Max(uses)))
	}
}
