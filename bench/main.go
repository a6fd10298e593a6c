// Command bench measures acorn-solve beside the peers that are on PATH, in one
// run. It checks every answer, prints tables in Markdown, and draws plots.
//
//	go run ./bench help
//
// docs/benchmarks.md has the current figures.
package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"
)

// bench is what the commands share.
type bench struct {
	ctx      context.Context
	binary   string
	out      string
	limit    time.Duration
	scratch  string
	once     bool // short runs are not repeated
	problems int
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	b := &bench{ctx: ctx}
	root := &cobra.Command{Use: "bench", Short: "Measure acorn-solve beside its peers", SilenceUsage: true}
	root.CompletionOptions.DisableDefaultCmd = true
	flags := root.PersistentFlags()
	flags.StringVar(&b.binary, "binary", "", "the acorn-solve to measure; by default it is built from this checkout")
	flags.StringVar(&b.out, "out", "bench-results", "the folder for tables and plots")
	flags.DurationVar(&b.limit, "limit", time.Minute, "the time limit of each run")
	root.AddCommand(b.solveCommand(), b.ablateCommand(), b.paperCommand(), b.targetsCommand(), familyCommand(), withoutCommand())
	err := root.Execute()
	if stop(); b.scratch != "" {
		_ = os.RemoveAll(b.scratch)
	}
	if err != nil || b.problems > 0 {
		os.Exit(1)
	}
}

// measuring wraps a command that needs the binary and the folders.
func (b *bench) measuring(run func(args []string) error) func(*cobra.Command, []string) error {
	return func(_ *cobra.Command, args []string) (err error) {
		if b.scratch, err = os.MkdirTemp("", "acorn-bench"); err != nil {
			return err
		}
		if err := os.MkdirAll(b.out, 0o777); err != nil {
			return err
		}
		if b.binary == "" {
			b.binary = b.temporary("acorn-solve.exe")
			if output, err := exec.CommandContext(b.ctx, "go", "build", "-o", b.binary, "acorn-solve/cmd/acorn-solve").CombinedOutput(); err != nil {
				return fmt.Errorf("building acorn-solve: %w\n%s", err, output)
			}
		}
		return run(args)
	}
}

func (b *bench) temporary(name string) string { return filepath.Join(b.scratch, name) }

// flag reports a wrong answer or a missed target, which fails the run at its end.
func (b *bench) flag(format string, args ...any) {
	b.problems++
	fmt.Fprintf(os.Stderr, "PROBLEM: "+format+"\n", args...)
}

func onPath(program string) bool {
	_, err := exec.LookPath(program)
	return err == nil
}
