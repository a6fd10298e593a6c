// Package verify decides a problem. It runs the stages in turn: simulate,
// analyse, encode, solve and replay, and repeats them at a higher level while
// the counterexamples are not real.
package verify

import (
	"context"
	"errors"
	"fmt"
	"time"

	"acorn-solve/acorn/internal/analysis"
	"acorn-solve/acorn/internal/network"
	"acorn-solve/acorn/internal/simulate"
	"acorn-solve/sat"
)

// Verdict is the answer to a problem.
type Verdict uint8

// The verdicts.
const (
	Unknown Verdict = iota
	Holds
	Violated
	Inconclusive
	Diverges
)

// VerdictNames spells each Verdict as users read it.
var VerdictNames = []string{"unknown", "holds", "violated", "inconclusive", "diverges"}

// Stage is a part of the work.
type Stage uint8

// The stages.
const (
	Simulate Stage = iota
	Analyse
	Encode
	Solve
	Replay
	stages
)

// StageNames spells each Stage as users read it.
var StageNames = []string{"simulate", "analyse", "encode", "solve", "replay"}

// Options say how to decide a problem.
type Options struct {
	Level    network.Level
	Auto     bool // raise the level until the verdict is certain
	Plain    bool // skip the analysis
	Global   bool // raise the level at all routers at once
	Progress func(Stage, network.Level)
}

// Outcome is a verdict and its evidence.
type Outcome struct {
	Verdict Verdict
	Level   network.Level
	// Routings is the counterexample: one state, or two for determinism.
	Routings []*simulate.Routing
	// Unminimised says that time ran out before each failure was shown to matter.
	Unminimised bool
}

// Stats is the work that an outcome took.
type Stats struct {
	Times                         [stages]time.Duration
	Variables, Clauses, Conflicts int64 // over all formulas
	Refinements                   int   // counterexamples that were not real
}

// ErrInternal is wrapped in the error for a state that the solver found and the
// simulator rejects.
var ErrInternal = errors.New("internal error, please report it with the input")

type verifier struct {
	ctx      context.Context
	progress func(Stage, network.Level)
	stats    *Stats
	level    network.Level // being tried
	base     *simulate.Routing
	stalled  func() (goOn bool) // if set, called between turns of a long search
}

// Run decides a problem. If ctx is done first, the verdict is Unknown.
func Run(ctx context.Context, p *network.Problem, options Options) (Outcome, Stats, error) {
	v := &verifier{ctx: ctx, progress: options.Progress, level: options.Level, stats: &Stats{}}
	outcome, err := v.decide(p, options)
	if err != nil && ctx.Err() != nil {
		return Outcome{Level: v.level}, *v.stats, nil
	}
	return outcome, *v.stats, err
}

func (v *verifier) decide(p *network.Problem, options Options) (outcome Outcome, err error) {
	if v.base, err = v.realState(p, options.Plain); err != nil {
		return outcome, err
	}
	if v.base == nil || p.Property.Kind == network.Convergence {
		if outcome = (Outcome{Verdict: Holds, Level: options.Level}); v.base == nil {
			outcome.Verdict = Diverges
		}
		if options.Auto {
			outcome.Level = network.FullLevel
		}
		return outcome, nil
	}
	if options.Auto && len(v.base.Culprits()) > 0 {
		return Outcome{Verdict: Violated, Routings: []*simulate.Routing{v.base}}, nil
	}
	if outcome, err = v.race(p, options); err != nil || outcome.Verdict == Holds {
		return outcome, err
	}
	return v.minimiseFailures(p, options, outcome)
}

// RealState returns a real state of the base environment, or nil if there is none.
func RealState(ctx context.Context, p *network.Problem) (*simulate.Routing, error) {
	return (&verifier{ctx: ctx, stats: &Stats{}}).realState(p, false)
}

func (v *verifier) realState(p *network.Problem, plain bool) (*simulate.Routing, error) {
	if routing, err := v.settle(p, network.Conditions{}); routing != nil || err != nil {
		return routing, err
	}
	// A silent external is the same as a failed router.
	base := network.Check{Dest: p.Dest, Property: network.Property{Kind: network.Convergence}}
	base.Failures = p.With(network.Failures{FailedRouters: p.Externals})
	facts, err := v.analyse(network.NewProblem(p.Network, base), network.FullLevel, plain)
	if err != nil {
		return nil, err
	}
	s, err := v.newSession(facts, nil)
	if err != nil {
		return nil, err
	}
	if status := s.solve(); status != sat.Satisfiable {
		return nil, v.ctx.Err()
	}
	return v.replay(p, s.formula.Decode(s.solver.Value)[0], network.FullLevel)
}

// settle returns the real state that the simulator finds, if it finds one.
func (v *verifier) settle(p *network.Problem, conditions network.Conditions) (*simulate.Routing, error) {
	done := v.begin(Simulate)
	state, settled := simulate.Settle(v.ctx, p, conditions)
	if done(); !settled {
		return nil, v.ctx.Err()
	}
	return v.replay(p, state, network.FullLevel)
}

// replay checks a state that should be stable at a level.
func (v *verifier) replay(p *network.Problem, state network.State, level network.Level) (*simulate.Routing, error) {
	defer v.begin(Replay)()
	routing, err := simulate.Replay(v.ctx, p, state)
	if err == nil && !routing.StableAt(level) {
		err = fmt.Errorf("a state is not stable at level %s", level)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrInternal, err)
	}
	return routing, nil
}

func (v *verifier) analyse(p *network.Problem, level network.Level, plain bool) (*analysis.Result, error) {
	defer v.begin(Analyse)()
	if plain {
		return analysis.Plain(p, level), nil
	}
	return analysis.Run(v.ctx, p, level)
}

// begin starts a stage's clock, and returns what stops it.
func (v *verifier) begin(stage Stage) (done func()) {
	if v.progress != nil {
		v.progress(stage, v.level)
	}
	start := time.Now()
	return func() { v.stats.Times[stage] += time.Since(start) }
}
