package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"acorn-solve/cmd/acorn-solve/internal/filekind"
	"acorn-solve/cmd/acorn-solve/internal/output"
	"acorn-solve/cmd/acorn-solve/internal/watchdog"
	"acorn-solve/graphtheory/gnf"
	"acorn-solve/internal/input"
	"acorn-solve/internal/slab"
	"acorn-solve/sat"
	"acorn-solve/sat/dimacs"
)

// The SAT competition's exit codes.
var satExitCodes = map[sat.Status]int{sat.Satisfiable: 10, sat.Unsatisfiable: 20, sat.Unknown: 0}

type satRun struct {
	*app
	proofPath, proofFormat string
	relaxed, stats         bool
	seed                   uint64
	conflicts              int64
}

// loaded is a file's formula in a solver.
type loaded struct {
	variables int
	lit       func(variable int) sat.Lit
}

func (a *app) satCommand() *cobra.Command {
	r := &satRun{app: a}
	cmd := &cobra.Command{
		Use: "sat FILE", Short: "Solve a DIMACS CNF or GNF file", Args: takes(1),
		Long: `Solve a DIMACS CNF file, or a GNF file with MonoSAT's graph constraints.

Exit codes: 10 satisfiable; 20 unsatisfiable; 0 unknown; 2 bad call or input.`,
		RunE: func(_ *cobra.Command, args []string) error { return r.run(args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVar(&r.proofPath, "proof", "", "write a DRAT proof to this `file`")
	choiceFlag(cmd, flags, &r.proofFormat, "proof-format", "text", "the form of the proof", "text", "binary")
	flags.BoolVar(&r.relaxed, "relaxed", false, "accept a file with no header, or fewer clauses than it declares")
	flags.BoolVar(&r.stats, "stats", false, "print the solver's statistics")
	flags.Uint64Var(&r.seed, "seed", 0, "vary the search")
	flags.Int64Var(&r.conflicts, "conflicts", -1, "give up after `N` conflicts; negative for no limit")
	return cmd
}

func (r *satRun) run(path string) error {
	start := time.Now()
	found, err := r.solve(path)
	if err != nil && !input.Stopped(err) {
		return err
	}
	r.status.Aside(func() {
		err = r.outputs.Stdout().Whole(func(out io.Writer) error {
			w := bufio.NewWriterSize(out, 64<<10)
			if r.stats || found.status == sat.Unknown {
				printStats(w, found.stats, time.Since(start))
			}
			if fmt.Fprintln(w, "s", found.status); found.status == sat.Satisfiable {
				printModel(w, found.solver, found.formula)
			}
			return w.Flush()
		})
	})
	if input.Stopped(err) {
		r.warnStopped(err)
		found.status, err = sat.Unknown, nil
	}
	r.exitCode = satExitCodes[found.status]
	return err
}

// answer is empty after an error: the solver may still be busy, and so out of reach.
type answer struct {
	status  sat.Status
	stats   sat.Stats
	solver  *sat.Solver
	formula loaded
}

func (r *satRun) solve(path string) (none answer, err error) {
	options := []sat.Option{sat.WithSeed(r.seed)}
	var proof *output.File
	if r.proofPath != "" {
		if proof, err = r.create(r.proofPath, output.Other); err != nil {
			return none, err
		}
		defer proof.Discard()
		withProof := sat.WithProof
		if r.proofFormat == "binary" {
			withProof = sat.WithBinaryProof
		}
		options = append(options, withProof(proof))
	}
	if mayBeLarge(path) {
		slab.PrimeHeap()
	}
	solver := sat.New(options...)
	solver.SetConflictBudget(r.conflicts)
	formula, err := readFile(r.ctx, r.app, path, filekind.Formula, func(text io.Reader, name string) (loaded, error) { return r.load(solver, text, name) })
	if err != nil {
		return none, err
	}
	r.status.Set("solving " + input.Printable(path))
	status, err := watchdog.Run(r.ctx, func() (sat.Status, error) { return solver.Solve(r.ctx), solver.ProofError() })
	if err == nil && proof != nil && status != sat.Unknown {
		err = proof.Commit()
	}
	if err != nil {
		return none, err
	}
	return answer{status, solver.Stats(), solver, formula}, nil
}

// mayBeLarge reports whether a file could repay the milliseconds that huge pages cost.
func mayBeLarge(path string) bool {
	info, err := os.Stat(path)
	return err != nil || !info.Mode().IsRegular() || info.Size() > 4<<10
}

func (r *satRun) load(solver *sat.Solver, text io.Reader, name string) (loaded, error) {
	options := dimacs.Options{Name: name, Relaxed: r.relaxed, Warn: r.warning}
	if r.proofPath == "" {
		problem, err := gnf.Read(r.ctx, text, options)
		if err != nil {
			return loaded{}, err
		}
		mapping, err := problem.AddTo(r.ctx, solver)
		return loaded{problem.Variables(), mapping.Lit}, err
	}
	formula, err := dimacs.Read(r.ctx, text, options)
	if errors.Is(err, dimacs.ErrGraph) {
		err = fmt.Errorf("%w, whose reasoning DRAT cannot express, so --proof is refused", err)
	}
	if err != nil {
		return loaded{}, err
	}
	return loaded{formula.Variables(), func(variable int) sat.Lit { return sat.Var(variable).Lit() }}, formula.AddTo(r.ctx, solver)
}

func printModel(w io.Writer, solver *sat.Solver, formula loaded) {
	const width = 66 // and one more literal
	line := []byte("v")
	for variable := 1; variable <= formula.variables; variable++ {
		if line = append(line, ' '); !solver.Value(formula.lit(variable)) {
			line = append(line, '-')
		}
		if line = strconv.AppendInt(line, int64(variable), 10); len(line) > width {
			fmt.Fprintf(w, "%s\n", line)
			line = line[:1]
		}
	}
	fmt.Fprintf(w, "%s 0\n", line)
}

func printStats(w io.Writer, s sat.Stats, elapsed time.Duration) {
	for _, row := range []struct {
		name  string
		count int64
	}{
		{"variables", s.Variables}, {"clauses", s.Clauses}, {"conflicts", s.Conflicts}, {"decisions", s.Decisions},
		{"propagations", s.Propagations}, {"restarts", s.Restarts}, {"eliminated", s.Eliminated}, {"substituted", s.Substituted},
		{"subsumed", s.Subsumed}, {"vivified", s.Vivified}, {"probed", s.Probed}, {"explanations", s.Explanations}, {"suggestions", s.Suggestions},
	} {
		fmt.Fprintf(w, "c %-13s %d\n", row.name, row.count)
	}
	fmt.Fprintf(w, "c %-13s %.3f\n", "seconds", elapsed.Seconds())
}
