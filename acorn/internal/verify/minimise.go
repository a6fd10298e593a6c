package verify

import (
	"slices"

	"acorn-solve/acorn/internal/network"
)

// minimiseFailures finds a counterexample such that no proper subset of its
// failed links has one. It asks again with each link spared in turn, and only
// the others allowed to fail.
func (v *verifier) minimiseFailures(p *network.Problem, options Options, outcome Outcome) (Outcome, error) {
	failed := func() []network.Link { return outcome.Routings[0].State.FailedLinks }
	for _, spared := range slices.Clone(failed()) {
		index := slices.Index(failed(), spared)
		if index < 0 {
			continue
		}
		check := p.Check
		check.Fragile = slices.Delete(slices.Clone(failed()), index, index+1)
		check.MaxLinkFailures = len(check.Fragile)
		// Only a real counterexample may replace a real one.
		options.Auto = outcome.Verdict == Violated
		smaller, err := v.race(network.NewProblem(p.Network, check), options)
		switch {
		case err != nil && v.ctx.Err() != nil:
			outcome.Unminimised = true
			return outcome, nil
		case err != nil:
			return Outcome{}, err
		case smaller.Verdict != Holds:
			outcome.Verdict, outcome.Routings = smaller.Verdict, smaller.Routings
		}
	}
	return outcome, nil
}
