package verify

import (
	"slices"

	"acorn-solve/acorn/internal/analysis"
	"acorn-solve/acorn/internal/choice"
	"acorn-solve/acorn/internal/network"
	"acorn-solve/internal/tuning"
)

// splitting decides a problem at the full level, by cases on the failures that
// matter. In each case it finds the forced routes. If they do not settle a
// suspect, the solver takes them as assumptions and searches the rest, further
// failures included. Its proof then rests on the routes that it used.
type splitting struct {
	*verifier
	*branching
	cones  []coneOf // by depth of the branching
	prover *prover  // nil until it is needed
	work   int64    // since the last turn
}

type coneOf struct {
	*choice.Cone
	suspects int
}

// choices returns the graph of choices, or nil if there is none. The one for the
// whole budget serves for smaller ones too.
func (v *verifier) choices() *choice.Graph {
	if !v.plain && !v.graphed {
		defer v.begin(Analyse)()
		v.graph, v.graphed = choice.New(v.ctx, v.lowest), true
	}
	return v.graph
}

func (v *verifier) split(lowest *analysis.Result) (Outcome, error) {
	v.level = network.FullLevel
	if v.choices() == nil {
		return Outcome{}, errWithdrawn
	}
	s := &splitting{verifier: v, branching: newBranching(lowest.Problem)}
	suspects := lowest.Suspects
	if lowest.Property.Kind == network.Determinism {
		disputed := v.graph.Disputed()
		suspects = slices.DeleteFunc(slices.Clone(suspects), func(router int32) bool {
			_, found := slices.BinarySearch(disputed, router)
			return !found
		})
	}
	s.examine = s.examineCase
	return s.explore(suspects)
}

// cone is the same as the case above's while no suspect has dropped out.
func (s *splitting) cone(suspects []int32) *choice.Cone {
	depth := len(s.failed)
	if depth > 0 && s.cones[depth-1].suspects == len(suspects) {
		s.cones = append(s.cones[:depth], s.cones[depth-1])
		return s.cones[depth].Cone
	}
	var subjects []int32
	for _, suspect := range suspects {
		subjects = append(subjects, s.graph.Subjects(suspect)...)
	}
	s.cones = append(s.cones[:depth], coneOf{s.graph.Cone(subjects), len(suspects)})
	return s.cones[depth].Cone
}

func (s *splitting) examineCase(suspects []int32, rest func(suspect int32, edges []int32)) (Outcome, error) {
	done := s.begin(Analyse)
	cone := s.cone(suspects)
	cone.Force(s.down)
	done()
	for _, suspect := range suspects {
		outcome, pinned, err := s.settleSuspect(cone, suspect)
		if err != nil || outcome.Verdict != Holds {
			return outcome, err
		}
		if !s.exhausted() {
			rest(suspect, cone.Supports(pinned))
		}
		if err := s.spend(cone); err != nil {
			return Outcome{}, err
		}
	}
	return Outcome{Verdict: Holds, Level: network.FullLevel}, nil
}

// settleSuspect returns, with a proof, the routers whose forced routes it used.
func (s *splitting) settleSuspect(cone *choice.Cone, suspect int32) (outcome Outcome, pinned []int32, err error) {
	if s.prover != nil && !s.prover.suspects(suspect) {
		return Outcome{Verdict: Holds}, nil, nil
	}
	forced, fails := cone.Judge(suspect)
	if forced && !fails {
		return Outcome{Verdict: Holds}, s.graph.Subjects(suspect), nil
	}
	// The simulator may find no state, and then there may be none.
	if s.Property.Kind != network.Determinism && (forced || s.prover == nil || s.prover.session == nil) {
		if outcome, err = s.simulateViolation(s.Problem, s.conditions()); err != nil || outcome.Verdict == Violated {
			return outcome, nil, err
		}
	}
	if err := s.readyProver(); err != nil {
		return Outcome{}, nil, err
	}
	outcome, used, err := s.prover.refute(suspect, cube{s.failed, s.spared, cone.Choices()})
	for _, edge := range used {
		pinned = append(pinned, s.Receivers[edge])
	}
	return outcome, pinned, err
}

func (s *splitting) readyProver() error {
	if s.prover != nil {
		return nil
	}
	facts, err := s.analyse(s.Problem, network.FullLevel)
	if err == nil {
		s.prover = s.newProver(facts)
	}
	return err
}

// spend counts the work done, and lets the other searches have a turn now and then.
func (s *splitting) spend(cone *choice.Cone) error {
	const turn, perCase, perPropagation, analysisPerEdge = 200_000_000, 500, 10, 100
	// Once the cases have cost as much, the analysis is worth a try: it does not mind the budget.
	if s.work, cone.Work = s.work+cone.Work+perCase, 0; s.work > analysisPerEdge*int64(len(s.Senders)) {
		if err := s.readyProver(); err != nil {
			return err
		}
	}
	if s.work+perPropagation*s.propagations < turn && !tuning.From(s.ctx).Stress {
		return s.ctx.Err()
	}
	s.work, s.propagations = 0, 0
	return s.endTurn()
}
