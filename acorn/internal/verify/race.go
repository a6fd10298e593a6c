package verify

import (
	"errors"
	"iter"

	"acorn-solve/acorn/internal/network"
	"acorn-solve/internal/tuning"
)

// errOvertaken ends a search whose rival finished first.
var errOvertaken = errors.New("the other search finished first")

// race is search, with a hedge under Auto. A low level has the smaller formula,
// but it also has far more states, and ruling them all out can be the harder
// job. So if the search stalls, it takes turns with one at the full level.
// Turns count conflicts, which keeps the outcome the same on every machine.
func (v *verifier) race(p *network.Problem, options Options) (outcome Outcome, err error) {
	if !options.Auto {
		return v.search(p, options)
	}
	rival := &verifier{ctx: v.ctx, progress: v.progress, base: v.base, stats: v.stats}
	var rivalOutcome Outcome
	var rivalErr error
	takeTurn, stop := iter.Pull(func(yield func(struct{}) bool) {
		rival.stalled = func() bool { return yield(struct{}{}) }
		rivalOutcome, rivalErr = rival.search(p, Options{Level: network.FullLevel, Plain: options.Plain})
	})
	defer stop()
	v.stalled = func() bool {
		if v.level == network.FullLevel {
			return true
		}
		_, unfinished := takeTurn()
		return unfinished
	}
	defer func() { v.stalled = nil }()
	if outcome, err = v.search(p, options); errors.Is(err, errOvertaken) {
		return rivalOutcome, rivalErr
	}
	return outcome, err
}

// turnLength is the number of conflicts after which a search has stalled. Each
// costs more in a larger formula.
func (s *session) turnLength() int64 {
	const shortest, longest, assignments = 50, 4000, 40_000_000
	switch {
	case s.stalled == nil:
		return -1
	case tuning.From(s.ctx).Stress:
		return 3
	default:
		return max(shortest, min(assignments/s.solver.Stats().Variables, longest))
	}
}
