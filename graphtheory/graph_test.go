package graphtheory_test

import (
	"fmt"
	"runtime/debug"
	"strings"
	"testing"

	"acorn-solve/graphtheory"
	"acorn-solve/sat"
)

// A small stack shows any recursion along a path.
func TestLongChain(t *testing.T) {
	const nodes = 50_000
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 18))
	solver := sat.New()
	g := graphtheory.New(solver, nodes)
	var edges []sat.Lit
	for node := range nodes - 1 {
		edges = append(edges, g.AddEdge(node, node+1))
	}
	g.Seal()
	through := []sat.Lit{g.Reaches(0, nodes-1), g.WithinHops(0, nodes-1, nodes), g.FlowAtLeast(0, nodes-1, 1)}
	if solver.Solve(t.Context(), g.Acyclic(), through[0]) != sat.Satisfiable || len(g.Path(0, nodes-1)) != nodes {
		t.Error("want the whole chain")
	}
	for _, atom := range through {
		if status := solver.Solve(t.Context(), edges[nodes/2].Not(), atom); status != sat.Unsatisfiable {
			t.Errorf("with a link out: %v", status)
		}
	}
}

func TestUnavoidableEdgesNeedNoSearch(t *testing.T) {
	solver := sat.New()
	g := graphtheory.New(solver, 8)
	for _, e := range [][2]int{{0, 1}, {0, 2}, {1, 3}, {2, 3}, {4, 5}, {4, 6}, {5, 7}, {6, 7}} {
		g.AddEdge(e[0], e[1])
	}
	solver.AddClause(g.Reaches(0, 7))
	bridge := g.AddEdge(3, 4)
	g.Seal()
	if status := solver.Solve(t.Context(), bridge.Not()); status != sat.Unsatisfiable || solver.Stats().Conflicts != 0 {
		t.Errorf("%v after %d conflicts", status, solver.Stats().Conflicts)
	}
}

func TestMisusePanicsClearly(t *testing.T) {
	for want, misuse := range map[string]func(*graphtheory.Graph){
		"no node 2":    func(g *graphtheory.Graph) { g.Reaches(0, 2) },
		"out of range": func(g *graphtheory.Graph) { g.AddWeightedEdge(0, 1, -1) },
		"sealed":       func(g *graphtheory.Graph) { g.Seal(); g.AddEdge(0, 1) },
	} {
		func() {
			defer func() {
				if message := fmt.Sprint(recover()); !strings.Contains(message, want) {
					t.Errorf("got %q, want %q", message, want)
				}
			}()
			misuse(graphtheory.New(sat.New(), 2))
		}()
	}
}

func TestAGraphWithNoNodesIsAcyclic(t *testing.T) {
	solver := sat.New()
	if status := solver.Solve(t.Context(), graphtheory.New(solver, 0).Acyclic().Not()); status != sat.Unsatisfiable {
		t.Error(status)
	}
}
