package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"acorn-solve/internal/tuning"
	"acorn-solve/sat"
	"acorn-solve/sat/dimacs"
)

// witnesses names, for each technique, a formula on which it pays.
var witnesses = map[tuning.Technique]string{
	tuning.Stable: "planted", tuning.Rephase: "planted", tuning.Walk: "planted",
	tuning.Shrink:     "p01_lb_05",
	tuning.Eliminate:  "smtlib-qfbv-aigs-ext_con_032_008_0256-tseitin",
	tuning.Subsume:    "smtlib-qfbv-aigs-ext_con_032_008_0256-tseitin",
	tuning.Substitute: "miter-rewritten",
	tuning.Congruence: "miter-equal",
	tuning.Simulate:   "miter-random",
	tuning.Sweep:      "cmu-bmc-longmult15",
	tuning.Factor:     "pigeons",
	tuning.Gauss:      "parity",
}

func (b *bench) ablateCommand() *cobra.Command {
	t := &trial{bench: b}
	cmd := &cobra.Command{
		Use: "ablate [TECHNIQUE]...", Short: "Measure what each SAT technique is worth, by leaving it out", Args: cobra.OnlyValidArgs,
		Long: "Leave out each technique on the formula that it is kept for, or with --only on all that match.",
	}
	for _, technique := range tuning.Techniques {
		cmd.ValidArgs = append(cmd.ValidArgs, string(technique))
	}
	t.addFlags(cmd)
	cmd.RunE = b.measuring(func(names []string) error {
		cases, err := t.wantedCases()
		if err != nil {
			return err
		}
		self, err := os.Executable()
		if err != nil {
			return err
		}
		table := newTable("technique", "formula", "with it (range over shuffles)", "without", "pays")
		for _, c := range cases {
			contenders := []contender{{name: "all", command: []string{self, "without", ""}}}
			for _, technique := range tuning.Techniques {
				if name := string(technique); (len(names) == 0 || slices.Contains(names, name)) && (t.only != "" || witnesses[technique] == c.name) {
					contenders = append(contenders, contender{name: name, command: []string{self, "without", name}})
				}
			}
			if err := t.ablate(c, contenders, table); err != nil {
				return err
			}
		}
		return b.save(table, "ablation")
	})
	return cmd
}

// ablate compares the first contender with each of the others, if there are any.
func (t *trial) ablate(c formulaCase, contenders []contender, table *table) error {
	if len(contenders) == 1 {
		return nil
	}
	samples, _, err := t.compare(c, contenders)
	if err != nil {
		return err
	}
	with := t.scores(samples[0])
	for i, s := range contenders[1:] {
		without, verdict := t.scores(samples[i+1]), "no"
		if pays(with, without) {
			verdict = "yes"
		} else if witnesses[tuning.Technique(s.name)] == c.name {
			t.flag("%s does not pay on %s", s.name, c.name)
		}
		table.row(s.name, c.name, withRange(mean(with), with), withRange(mean(without), without), verdict)
	}
	return nil
}

// pays reports whether the mean time rises by more than it varies from shuffle to shuffle.
func pays(with, without []float64) bool {
	return mean(without)-mean(with) > slices.Max(with)-slices.Min(with)
}

// withoutCommand is the solver that ablate runs. The product has no such switch.
func withoutCommand() *cobra.Command {
	return &cobra.Command{Use: "without TECHNIQUE FILE", Hidden: true, Args: cobra.ExactArgs(2), RunE: func(cmd *cobra.Command, args []string) error {
		ctx := tuning.With(cmd.Context(), tuning.Settings{Without: tuning.Technique(args[0])})
		file, err := os.Open(args[1])
		if err != nil {
			return err
		}
		defer file.Close()
		formula, err := dimacs.Read(ctx, file, dimacs.Options{})
		if err != nil {
			return err
		}
		solver := sat.New(sat.WithOwnVariables())
		if err := formula.AddTo(ctx, solver); err != nil {
			return err
		}
		var text strings.Builder
		fmt.Fprintf(&text, "s %v\nv ", solver.Solve(ctx))
		for v := range sat.Var(formula.Variables()) {
			if solver.Value((v + 1).Lit()) {
				fmt.Fprint(&text, v+1, " ")
			}
		}
		_, err = fmt.Println(text.String())
		return err
	}}
}
