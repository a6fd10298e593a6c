package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"acorn-solve/acorn"
)

// experiment is one of the paper's on fat trees.
type experiment struct {
	name, policy, property string
	verdict                acorn.Verdict
}

var experiments = []experiment{
	{"shortest-path", "shortest-path", "reach-singlesrc", acorn.Holds},
	{"valley-free", "valley-free", "reach-singlesrc", acorn.Holds},
	{"isolation", "isolation", "reach-singlesrc", acorn.Holds},
	{"buggy", "valley-free-buggy", "reach-singlesrc", acorn.Violated},
	{"valley-free-property", "valley-free", "valley-free", acorn.Holds},
	{"isolation-property", "isolation", "isolation", acorn.Holds},
}

// setting is a way to decide an experiment: ours with some flags, or a peer on an export.
type setting struct {
	name                string
	flags               []string
	peer, format, level string
}

var settings = []setting{
	{name: "acorn-solve"},
	{name: "no analysis", flags: []string{"--no-analysis"}},
	{name: "MonoSAT any", peer: "monosat", format: "gnf", level: "any"},
	{name: "MonoSAT full", peer: "monosat", format: "gnf", level: "full"},
	{name: "Z3 any", peer: "z3", format: "smt2", level: "any"},
	{name: "Z3 full", peer: "z3", format: "smt2", level: "full"},
}

func (b *bench) paperCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "paper", Short: "Rerun the paper's fat-tree experiments over growing sizes", Args: cobra.NoArgs}
	sizes := cmd.Flags().IntSlice("sizes", []int{4, 10, 20, 40, 80, 172}, "the values of k, rising")
	cmd.RunE = b.measuring(func([]string) error {
		headings := []string{"experiment", "k", "routers", "wc -l"}
		for _, s := range settings {
			headings = append(headings, s.name)
		}
		t := newTable(headings...)
		for _, e := range experiments {
			if err := b.runExperiment(e, *sizes, t); err != nil {
				return err
			}
		}
		return b.save(t, "paper")
	})
	return cmd
}

// fatTree writes a shuffled tree in the published format, in place of the last one.
func (b *bench) fatTree(e experiment, k int, more ...string) (string, error) {
	file := b.temporary("network.json")
	_ = os.Remove(file) // or for a moment there would be two on the disk
	args := []string{"generate", "fattree", "--k", strconv.Itoa(k), "--policy", e.policy, "--property", e.property, "--shuffle", "--output", file}
	return file, b.prepare(append(args, more...)...)
}

func (b *bench) runExperiment(e experiment, sizes []int, t *table) error {
	times := &chart{title: e.name, x: "routers", y: "seconds", logX: true}
	memory := &chart{title: e.name, x: "routers", y: "peak memory, MB", logX: true}
	last := make([]run, len(settings))
	for i, k := range sizes {
		file, err := b.fatTree(e, k)
		if err != nil {
			return err
		}
		count, err := b.best(false, "wc", "-l", file)
		if err != nil {
			return err
		}
		routers := 5 * k * k / 4
		cells := []string{e.name, strconv.Itoa(k), strconv.Itoa(routers), count.time()}
		for j, s := range settings {
			// No setting is better than linear in the edges, so some runs are hopeless.
			growth := math.Pow(float64(k)/float64(sizes[max(i-1, 0)]), 3)
			if s.peer != "" && !onPath(s.peer) || last[j].timedOut || j > 0 && last[j].seconds*growth > b.limit.Seconds() {
				cells, last[j].timedOut = append(cells, ""), true
				continue
			}
			if last[j], err = b.runSetting(s, e, file); err != nil {
				return err
			}
			r, cell := last[j], "-"
			if !r.timedOut {
				times.add(s.name, float64(routers), r.seconds)
				memory.add(s.name, float64(routers), r.megabytes)
				cell = fmt.Sprintf("%s (%.0f MB)", r.time(), r.megabytes)
			}
			cells = append(cells, cell)
		}
		t.row(cells...)
	}
	return errors.Join(b.draw(times, "paper-"+e.name+"-time"), b.draw(memory, "paper-"+e.name+"-memory"))
}

// runSetting times a peer on its formula alone, and us from the IR file.
func (b *bench) runSetting(s setting, e experiment, file string) (run, error) {
	if s.peer == "" {
		return b.verify(file, []acorn.Verdict{e.verdict}, s.flags...)
	}
	formula := b.temporary("formula." + s.format)
	defer os.Remove(formula)
	exported, err := b.execute(b.limit, false, b.binary, "export", file, "--format", s.format, "--abstraction", s.level, "--no-analysis", "--output", formula)
	if err != nil || exported.timedOut {
		return exported, err
	}
	r, err := b.execute(b.limit, false, s.peer, formula)
	switch output := strings.ToLower(r.output); {
	case !strings.Contains(output, "sat"):
		r.timedOut = true
	case strings.Contains(output, "unsat") != (e.verdict == acorn.Holds):
		b.flag("%s: %s disagrees with the verdict %s", e.name, s.name, e.verdict)
	}
	return r, err
}

// verify times us on a file, and flags a verdict that is not one of those wanted.
func (b *bench) verify(file string, wanted []acorn.Verdict, flags ...string) (run, error) {
	r, err := b.best(false, append([]string{b.binary, "verify", "--json", file}, flags...)...)
	if err != nil || r.timedOut {
		return r, err
	}
	var result struct{ Verdict acorn.Verdict }
	if err := json.Unmarshal([]byte(r.output), &result); err != nil || !slices.Contains(wanted, result.Verdict) {
		b.flag("%s %v: the verdict is %q, and not one of %v", file, flags, result.Verdict, wanted)
	}
	r.output = string(result.Verdict)
	return r, nil
}
