package sat_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"acorn-solve/internal/input"
	"acorn-solve/internal/testkit/corpus"
	"acorn-solve/internal/testkit/reference"
	"acorn-solve/internal/tuning"
	"acorn-solve/sat"
	"acorn-solve/sat/dimacs"
)

// planted is random 3-SAT near the threshold, which all-true or all-false would not solve.
func planted(variables int, seed uint64) *reference.Instance {
	random, in := rand.New(rand.NewPCG(seed, 0)), &reference.Instance{Variables: variables}
	for len(in.Clauses) < variables*43/10 {
		var clause []int
		for range 3 {
			clause = append(clause, (1+random.IntN(variables))*(1-2*random.IntN(2)))
		}
		if reference.Satisfies(func(v int) bool { return v%2 == 0 }, clause) && reference.Satisfies(func(v int) bool { return v%2 == 1 }, clause) {
			in.AddClause(clause...)
		}
	}
	return in
}

func load(t *testing.T, in *reference.Instance, options ...sat.Option) *sat.Solver {
	t.Helper()
	solver := sat.New(options...)
	formula, err := dimacs.Read(t.Context(), strings.NewReader(in.String()), dimacs.Options{})
	if err != nil || formula.AddTo(t.Context(), solver) != nil {
		t.Fatal(err)
	}
	return solver
}

func model(solver *sat.Solver) func(int) bool {
	return func(v int) bool { return solver.Value(sat.Var(v).Lit()) }
}

func TestEachTechniqueIsOptional(t *testing.T) {
	for _, technique := range append([]tuning.Technique{""}, tuning.Techniques...) {
		ctx := tuning.With(t.Context(), tuning.Settings{Without: technique})
		in := planted(200, 1)
		if solver := load(t, in); solver.Solve(ctx) != sat.Satisfiable || in.Check(model(solver)) != nil {
			t.Errorf("without %q, a planted model is missed", technique)
		}
		if status := load(t, reference.Pigeons(7)).Solve(ctx); status != sat.Unsatisfiable {
			t.Errorf("without %q, the pigeons are %v", technique, status)
		}
	}
}

func TestSameSeedSameSearch(t *testing.T) {
	stats := func(seed uint64) sat.Stats {
		solver := load(t, reference.Pigeons(7), sat.WithSeed(seed))
		solver.Solve(t.Context())
		return solver.Stats()
	}
	if first, again, other := stats(1), stats(1), stats(2); first != again || first == other {
		t.Errorf("seed 1 gave %+v and %+v, and seed 2 %+v", first, again, other)
	}
}

func TestBudgetsLeaveTheSolverUsable(t *testing.T) {
	solver := load(t, reference.Pigeons(7))
	solver.SetConflictBudget(100)
	if status := solver.Solve(t.Context()); status != sat.Unknown || solver.Stats().Conflicts != 100 {
		t.Errorf("%v after %d conflicts", status, solver.Stats().Conflicts)
	}
	solver.SetConflictBudget(-1)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if got := []sat.Status{solver.Solve(cancelled), solver.Solve(t.Context())}; got[0] != sat.Unknown || got[1] != sat.Unsatisfiable {
		t.Errorf("cancelled and then free: %v", got)
	}
}

func TestPostponedVariablesAreGuessedLast(t *testing.T) {
	solver := sat.New()
	a, b, free := solver.NewLit(), solver.NewLit(), solver.NewLit()
	solver.AddClause(a.Not(), b.Not())
	solver.Postpone(b)
	solver.Postpone(free)
	if solver.Solve(t.Context()) != sat.Satisfiable || !solver.Value(a) || !solver.Value(b.Not()) || !solver.Value(free) {
		t.Error("want a guessed, b implied, and the free variable given a value")
	}
}

func TestBinaryProofSaysWhatTheTextOneDoes(t *testing.T) {
	var text, packed bytes.Buffer
	in, ctx := reference.Pigeons(5), tuning.With(t.Context(), tuning.Settings{Stress: true})
	load(t, in, sat.WithProof(&text)).Solve(ctx)
	load(t, in, sat.WithBinaryProof(&packed)).Solve(ctx)
	var unpacked strings.Builder
	for packed.Len() > 0 {
		if kind, _ := packed.ReadByte(); kind == 'd' {
			unpacked.WriteString("d ")
		}
		for code, _ := binary.ReadUvarint(&packed); code != 0; code, _ = binary.ReadUvarint(&packed) {
			fmt.Fprint(&unpacked, int(code/2)*(1-2*int(code%2)), " ")
		}
		unpacked.WriteString("0\n")
	}
	if err := in.CheckProof(text.String()); err != nil || unpacked.String() != text.String() {
		t.Errorf("the proofs differ, or do not check: %v", err)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestProofErrorIsKept(t *testing.T) {
	solver := load(t, reference.Pigeons(4), sat.WithProof(fullDisk{}))
	if solver.Solve(t.Context()); !errors.Is(solver.ProofError(), io.ErrShortWrite) {
		t.Errorf("got %v", solver.ProofError())
	}
}

// The benchmark runs these to the end. Here the few longest are cut short.
func TestCorpus(t *testing.T) {
	for _, c := range corpus.Cases(t, "cnf") {
		t.Run(c.Name, func(t *testing.T) {
			t.Parallel()
			text, err := input.ReadText(t.Context(), c.Path)
			if err != nil {
				t.Fatal(err)
			}
			formula, err := dimacs.Read(t.Context(), strings.NewReader(text), dimacs.Options{})
			if err != nil {
				t.Fatal(err)
			}
			solver := sat.New()
			solver.SetConflictBudget(50_000)
			if err := formula.AddTo(t.Context(), solver); err != nil {
				t.Fatal(err)
			}
			switch status := solver.Solve(t.Context()); {
			case status == sat.Unknown:
				t.Skip("skipped: over the conflict budget")
			case !strings.HasPrefix(status.String(), c.Answer):
				t.Errorf("%v, want %s", status, c.Answer)
			case status == sat.Satisfiable:
				if in, err := reference.Parse(text); err != nil || in.Check(model(solver)) != nil {
					t.Errorf("the model is wrong (%v)", err)
				}
			}
		})
	}
}
