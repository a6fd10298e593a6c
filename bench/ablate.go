package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"acorn-solve/internal/tuning"
	"acorn-solve/sat"
	"acorn-solve/sat/dimacs"
)

func (b *bench) ablateCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "ablate FILE|FOLDER...", Short: "Measure what each SAT technique is worth, by leaving it out", Args: cobra.MinimumNArgs(1)}
	shuffle := cmd.Flags().Uint64("shuffle", 0, "renumber and reorder each file with this seed")
	cmd.RunE = b.measuring(func(args []string) error {
		files, err := findFiles(args)
		if err != nil {
			return err
		}
		self, err := os.Executable()
		if err != nil {
			return err
		}
		c := &contest{bench: b, contenders: []contender{{name: "all", command: []string{self, "without", ""}}}}
		for _, technique := range tuning.Techniques {
			c.contenders = append(c.contenders, contender{name: "no " + string(technique), command: []string{self, "without", string(technique)}})
		}
		b.once = true
		return c.hold("ablation", files["cnf"], *shuffle)
	})
	return cmd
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
		solver := sat.New()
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
