package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"acorn-solve/internal/testkit/reference"
)

// contender is a solver. Its command takes the file last, and prints "s" and "v" lines.
type contender struct {
	name    string
	command []string
	graphs  bool // it is for files with graphs, and not for those without
}

var peers = []contender{
	{"CaDiCaL", []string{"cadical", "-q"}, false},
	{"Kissat", []string{"kissat", "-q"}, false},
	{"gini", []string{"gini", "-model"}, false},
	{"MonoSAT", []string{"monosat", "-witness"}, true},
	{"MonoSAT -decide-theories", []string{"monosat", "-witness", "-decide-theories"}, true},
}

// contest is the times of some solvers on some files.
type contest struct {
	*bench
	contenders []contender
	table      *table
	seconds    [][]float64 // by contender and file; infinite if it gave no answer
	proofs     bool
}

func (b *bench) solveCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "solve FILE|FOLDER...", Short: "Run CNF and GNF files against the peers, on one core each", Args: cobra.MinimumNArgs(1)}
	shuffle := cmd.Flags().Uint64("shuffle", 0, "renumber and reorder each file with this seed")
	seed := cmd.Flags().Uint64("seed", 0, "our solver's seed")
	skip := cmd.Flags().StringSlice("skip", nil, "programs to leave out")
	proofs := cmd.Flags().Bool("proofs", false, "also have drat-trim check our proof of each unsatisfiable CNF")
	cmd.RunE = b.measuring(func(args []string) error {
		files, err := findFiles(args)
		if err != nil {
			return err
		}
		for _, kind := range []string{"cnf", "gnf"} {
			c := &contest{bench: b, proofs: *proofs && kind == "cnf"}
			c.contenders = []contender{{name: "acorn-solve", command: []string{b.binary, "sat", "--seed", strconv.FormatUint(*seed, 10)}}}
			for _, peer := range peers {
				if peer.graphs == (kind == "gnf") && onPath(peer.command[0]) && !slices.Contains(*skip, peer.command[0]) {
					c.contenders = append(c.contenders, peer)
				}
			}
			if err := c.hold(kind, files[kind], *shuffle); err != nil {
				return err
			}
		}
		return nil
	})
	return cmd
}

func (c *contest) hold(name string, files []string, shuffle uint64) error {
	if len(files) == 0 {
		return nil
	}
	headings := []string{"file", "answer"}
	for _, s := range c.contenders {
		headings = append(headings, s.name)
	}
	c.table, c.seconds = newTable(headings...), make([][]float64, len(c.contenders))
	for _, file := range files {
		if err := c.round(file, shuffle); err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
	}
	return c.conclude(name)
}

// round gives every solver the same plain text.
func (c *contest) round(file string, shuffle uint64) error {
	in, err := load(c.ctx, file)
	if err != nil {
		return err
	}
	if shuffle != 0 {
		shuffled(in, shuffle)
	}
	plain := c.temporary("input.cnf")
	if err := os.WriteFile(plain, []byte(in.String()), 0o666); err != nil {
		return err
	}
	cells, agreed := []string{filepath.Base(file), "?"}, ""
	for i, s := range c.contenders {
		r, err := c.best(true, append(slices.Clone(s.command), plain)...)
		if err != nil {
			return err
		}
		answer := reference.ParseAnswer(r.output)
		if r.timedOut = r.timedOut || answer.Status == ""; r.timedOut {
			r.seconds = math.Inf(1)
		} else if agreed = cmp.Or(agreed, answer.Status); answer.Status != agreed {
			c.flag("%s: %s says %s, after another said %s", file, s.name, answer.Status, agreed)
		} else if cells[1] = agreed; agreed == "SAT" {
			if err := in.Check(answer.Value); err != nil {
				c.flag("%s: %s: %v", file, s.name, err)
			}
		}
		cells, c.seconds[i] = append(cells, r.time()), append(c.seconds[i], r.seconds)
	}
	if c.proofs && agreed == "UNSAT" {
		if err := c.checkProof(file, plain); err != nil {
			return err
		}
		cells[1] += ", proof checked"
	}
	c.table.row(cells...)
	return nil
}

func (c *contest) checkProof(file, plain string) error {
	const patience = 20 // checking takes longer than solving
	proof := c.temporary("proof.drat")
	if _, err := c.execute(patience*c.limit, false, c.binary, "sat", "--proof", proof, "--proof-format", "binary", plain); err != nil {
		return err
	}
	r, err := c.execute(patience*c.limit, false, "drat-trim", plain, proof, "-i")
	if err == nil && !strings.Contains(r.output, "s VERIFIED") {
		c.flag("%s: drat-trim does not accept our proof", file)
	}
	return err
}

func (c *contest) conclude(name string) error {
	limit := c.limit.Seconds()
	solved, par2 := []string{"solved", ""}, []string{"PAR-2", ""}
	cactus := &chart{title: "Time to solve each file, in rising order", x: "files solved", y: "seconds"}
	for i, s := range c.contenders {
		count := 0
		for _, seconds := range slices.Sorted(slices.Values(c.seconds[i])) {
			if !math.IsInf(seconds, 1) {
				count++
				cactus.add(s.name, float64(count), seconds)
			}
		}
		solved, par2 = append(solved, strconv.Itoa(count)), append(par2, fmt.Sprintf("%.1f", penalised(c.seconds[i], limit)))
	}
	c.table.row(solved...)
	c.table.row(par2...)
	if len(c.contenders) > 1 {
		c.table.line(fmt.Sprintf("\n%s is %.2f times as fast as the best of the others on each file (geometric mean; a time-out counts as %v).\n",
			c.contenders[0].name, speedup(c.seconds, limit), c.limit))
	}
	return errors.Join(c.save(c.table, name), c.draw(cactus, name+"-cactus"))
}

// penalised is PAR-2: the total time, with twice the limit for each time-out.
func penalised(times []float64, limit float64) (total float64) {
	for _, seconds := range times {
		total += min(seconds, 2*limit)
	}
	return total
}

// speedup compares the first row of times with the best of the other rows.
func speedup(times [][]float64, limit float64) float64 {
	sum := 0.0
	for file, ours := range times[0] {
		best := limit
		for _, theirs := range times[1:] {
			best = min(best, theirs[file])
		}
		sum += math.Log(best / min(ours, limit))
	}
	return math.Exp(sum / float64(len(times[0])))
}
