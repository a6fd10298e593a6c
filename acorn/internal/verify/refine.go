package verify

import (
	"errors"
	"fmt"
	"slices"

	"acorn-solve/acorn/internal/analysis"
	"acorn-solve/acorn/internal/network"
	"acorn-solve/acorn/internal/simulate"
	"acorn-solve/internal/tuning"
)

// search looks for a violation, from options.Level upwards under Auto.
//
// The level only ever rises to the lowest at which a counterexample is not
// stable. That state is a counterexample at all below, so the level of a proof
// is the least that has one.
func (v *verifier) search(p *network.Problem, options Options) (Outcome, error) {
	v.level = options.Level
	facts, err := v.analyse(p, v.level, options.Plain)
	for err == nil {
		var s *session
		if s, err = v.sessionUnlessProved(facts, options.Plain); err != nil {
			break
		}
		if s == nil {
			return Outcome{Verdict: Holds, Level: v.level}, nil
		}
		var outcome Outcome
		if outcome, facts, err = s.refine(facts, options); facts == nil {
			return outcome, err
		}
	}
	return Outcome{}, err
}

// sessionUnlessProved encodes the whole network, unless a proof needs less: no
// suspects, or only the routers upstream of them. A model of that part is no
// counterexample, as the rest may have no stable state to go with it.
func (v *verifier) sessionUnlessProved(facts *analysis.Result, plain bool) (*session, error) {
	if len(facts.Suspects) == 0 {
		return nil, nil
	}
	if inside, edges := facts.Cone(); !plain && 2*edges <= facts.LiveEdges() {
		part, err := v.newSession(facts, inside)
		if err != nil {
			return nil, err
		}
		if found, err := part.findViolation(); !found {
			return nil, err
		}
		facts.Suspects = facts.Suspects[part.refuted:]
	}
	return v.newSession(facts, nil)
}

// errNotPaying ends a local refinement whose search has stalled.
var errNotPaying = errors.New("local refinement has stalled")

// refine solves, and holds the routers that chose wrongly to a higher level, in
// the same solver. It ends with an outcome, or with the facts from which to
// encode that level everywhere.
func (s *session) refine(encoded *analysis.Result, options Options) (Outcome, *analysis.Result, error) {
	const mostRounds, mostAssignments = 12, 1_000_000
	facts, edges := encoded, encoded.LiveEdges()
	for round := 0; ; round++ {
		outcome, err := s.attempt(encoded, options.Auto)
		if errors.Is(err, errNotPaying) {
			return Outcome{}, facts, nil
		}
		if err != nil || outcome.Verdict != Inconclusive || !options.Auto {
			return outcome, nil, err
		}
		s.stats.Refinements++
		mistakes := slices.Concat(outcome.Routings[0].Mistakes, outcome.Routings[len(outcome.Routings)-1].Mistakes)
		lowest := slices.MinFunc(mistakes, func(a, b simulate.Mistake) int { return int(a.Level) - int(b.Level) }).Level
		if lowest > s.level {
			s.level = lowest
			if facts, err = s.analyse(encoded.Problem, lowest, options.Plain); err != nil {
				return Outcome{}, nil, err
			}
			// At the new level the analysis may leave little to encode.
			if _, left := facts.Cone(); options.Global || 2*left <= edges && !tuning.From(s.ctx).Stress {
				return Outcome{}, facts, nil
			}
		}
		if round == mostRounds || int64(round+1)*s.solver.Stats().Variables > mostAssignments {
			return Outcome{}, facts, nil
		}
		if err := s.raise(mistakes); err != nil {
			return Outcome{}, nil, err
		}
	}
}

func (s *session) raise(mistakes []simulate.Mistake) error {
	defer s.begin(Encode)()
	s.raised = true
	raised := map[int32]bool{}
	for _, mistake := range mistakes {
		if mistake.Level <= s.level && !raised[mistake.Router] {
			raised[mistake.Router] = true
			if err := s.formula.Raise(s.ctx, mistake.Router, s.level); err != nil {
				return err
			}
		}
	}
	return nil
}

// attempt solves once and replays what it finds.
func (s *session) attempt(encoded *analysis.Result, maySimulate bool) (Outcome, error) {
	if found, err := s.findViolation(); !found {
		return Outcome{Verdict: Holds, Level: s.level}, err
	}
	p, outcome := encoded.Problem, Outcome{Verdict: Violated, Level: s.level}
	for _, state := range s.formula.Decode(s.solver.Value) {
		routing, err := s.replay(p, state, encoded.Level)
		if err != nil {
			return Outcome{}, err
		}
		if outcome.Routings = append(outcome.Routings, routing); !routing.IsReal() {
			outcome.Verdict = Inconclusive
		}
	}
	if len(outcome.Culprits()) == 0 {
		return Outcome{}, fmt.Errorf("%w: a counterexample does not violate the property", ErrInternal)
	}
	if outcome.Verdict == Violated || !maySimulate || !p.Varies() || len(outcome.Routings) > 1 {
		return outcome, nil
	}
	// The failures and announcements may be the right ones, though the choices are not.
	settled, err := s.settle(p, outcome.Routings[0].State.Conditions)
	if settled != nil && len(settled.Culprits()) > 0 {
		outcome.Verdict, outcome.Routings[0] = Violated, settled
	}
	return outcome, err
}

// Culprits returns the routers at which the counterexample breaks the property.
func (o *Outcome) Culprits() []int32 {
	if len(o.Routings) > 1 {
		return o.Routings[0].Disagreements(o.Routings[1])
	}
	return o.Routings[0].Culprits()
}
