package verify

import (
	"math/rand/v2"
	"slices"
	"testing"

	"acorn-solve/acorn/internal/network"
	"acorn-solve/acorn/internal/trial"
)

// withWheel hangs three routers below a network's last. Each prefers the next
// one's direct route, which leaves no stable state, but only at a given length.
func withWheel(n *network.Network, length uint32) *network.Network {
	hub, senders, receivers := int32(n.Routers-1), slices.Clone(n.Senders), slices.Clone(n.Receivers)
	for i := range int32(3) {
		senders, receivers = append(senders, hub, hub+1+i), append(receivers, hub+1+i, hub+1+(i+1)%3)
	}
	prefer := network.NewRule(1, true)
	prefer.Matches = []network.Match{{Kind: network.LengthIn, Min: length, Max: length}}
	prefer.Actions[network.LocalPref].Value = 200
	whole := network.New(n.Routers+3, senders, receivers)
	whole.Maps = append(slices.Clone(n.Maps), network.RouteMap{Rules: []network.Rule{prefer}})
	for edge, sender := range whole.Senders {
		if receiver := whole.Receivers[edge]; sender > hub {
			whole.MapOf[edge] = int32(len(n.Maps))
		} else if receiver <= hub {
			whole.MapOf[edge] = n.MapOf[n.Edge(sender, receiver)]
		}
	}
	return whole
}

func TestConvergenceAgreesWithBruteForce(t *testing.T) {
	verdicts := map[Verdict]int{}
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 0))
		n := withWheel(trial.Network(random, 4, 2), 2+random.Uint32N(4))
		p := network.NewProblem(n, network.Check{
			Property: network.Property{Kind: network.Convergence}, Environment: network.Environment{MaxLinkFailures: 1},
		})
		want := Holds
		if slices.ContainsFunc(trial.FailureSets(p), func(f network.Failures) bool { return trial.RealStates(t.Context(), p, f) == nil }) {
			want = Diverges
		}
		outcome, _, err := Run(t.Context(), p, Options{Auto: true})
		if verdicts[want]++; err != nil || outcome.Verdict != want || want == Diverges && trial.RealStates(t.Context(), p, *outcome.Diverging) != nil {
			t.Fatalf("seed %d: %+v, %v; want %s", seed, outcome, err, VerdictNames[want])
		}
	}
	if len(verdicts) < 2 {
		t.Errorf("the cases are one-sided: %v", verdicts)
	}
}
