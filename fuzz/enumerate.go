package main

import (
	"maps"
	"math"
	"slices"
)

// truth is what brute force finds. Levels are indexes into netModel.levels.
type truth struct {
	converges bool
	// violations has, for each set of failed links, the highest level with a violation.
	violations []violation
}

type violation struct {
	failed [][2]int
	level  int
}

// violatedAt reports a violation at a level under a set of links that is allowed.
func (t *truth) violatedAt(level int, allowed func(failed [][2]int) bool) bool {
	return slices.ContainsFunc(t.violations, func(v violation) bool { return v.level >= level && allowed(v.failed) })
}

func anyLinks([][2]int) bool { return true }

// bruteForce tries every routing tree under every set of failures. What externals
// announce is only sampled, so with them it may miss a violation.
func (n *netModel) bruteForce(d *draws) (t truth) {
	full := len(n.levels()) - 1
	failures := [][][2]int{nil}
	for _, link := range n.links {
		for _, set := range failures {
			if len(set) < n.Environment.MaxLinkFailures {
				failures = append(failures, append(slices.Clone(set), link))
			}
		}
	}
	for i, announced := range n.drawAnnouncements(d) {
		for _, failed := range failures {
			env, highest := environment{failed, announced}, -1
			stable := []int{-1, -1}
			n.eachTree(env, func(state stateModel) {
				level := n.stability(env, state)
				if stable = append(stable, level); level > highest && n.violates(state) {
					highest = level
				}
			})
			slices.Sort(stable)
			if n.Property.Name == "determinism" {
				highest = stable[len(stable)-2]
			}
			t.converges = t.converges || i == 0 && failed == nil && stable[len(stable)-1] == full
			t.violations = append(t.violations, violation{failed, highest})
		}
	}
	return t
}

// drawAnnouncements begins with silence.
func (n *netModel) drawAnnouncements(d *draws) []map[int]*routeModel {
	const samples = 12
	all := []map[int]*routeModel{nil}
	for len(n.Environment.Externals) > 0 && len(all) < samples {
		announced := maps.Clone(pick(d, all...))
		if announced == nil {
			announced = map[int]*routeModel{}
		}
		length := func() int64 { return pick[int64](d, 0, 1, 2, 3, 7, math.MaxUint32) }
		external := pick(d, n.Environment.Externals...)
		announced[external] = &routeModel{
			int64(d.below(6)), pick[int64](d, 100, 0, 99, 120, 200, 201, math.MaxUint32), length(), length(), length(),
			pick(d, nil, []string{"a"}, []string{"b"}, []string{"c"}, []string{"a", "b", "c"}, []string{"z"}), []int{external},
		}
		all = append(all, announced)
	}
	return all
}

// eachTree visits once each tree of routes that are on offer. It grows a tree an
// edge at a time: the first offer not yet ruled out is either taken or ruled out.
func (n *netModel) eachTree(env environment, visit func(stateModel)) {
	state, _ := n.stateOf(env, slices.Repeat([]int{-1}, n.Nodes))
	ruledOut := make([]bool, n.Nodes*n.Nodes)
	var grow func()
	grow = func() {
		for pair := range ruledOut {
			sender, receiver := pair/n.Nodes, pair%n.Nodes
			if ruledOut[pair] || state[receiver] != nil {
				continue
			}
			if state[receiver] = n.offer(env, state[sender], receiver); state[receiver] != nil {
				grow()
				state[receiver], ruledOut[pair] = nil, true
				grow()
				ruledOut[pair] = false
				return
			}
		}
		visit(state)
	}
	grow()
}
