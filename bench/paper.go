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

// paperSettings has the paper's four, with and without abstraction, after our own two.
var paperSettings = []setting{ours, solverAlone, monosat("any"), monosat("full"), z3("any"), z3("full")}

func (b *bench) paperCommand() *cobra.Command {
	all := []string{"fattree", "zoo", "internet", "lp"}
	cmd := &cobra.Command{Use: "paper [" + strings.Join(all, "|") + "]...", Short: "Rerun the paper's experiments", ValidArgs: all, Args: cobra.OnlyValidArgs}
	sizes := cmd.Flags().IntSlice("sizes", []int{4, 10, 20, 40, 80, 172}, "the values of k for fat trees, rising")
	mostRouters := cmd.Flags().Int("routers", 3000, "leave out the wide-area networks that have more")
	cmd.RunE = b.measuring(func(parts []string) (err error) {
		if len(parts) == 0 {
			if parts = all; b.corpus == "" {
				parts = all[:1]
				fmt.Fprintln(os.Stderr, "With no corpus, only the fat trees are run.")
			}
		}
		for _, part := range parts {
			if part == "fattree" {
				err = b.runFatTrees(*sizes)
			} else {
				err = b.runWide(part, *mostRouters)
			}
			if err != nil {
				break
			}
		}
		return err
	})
	return cmd
}

func (b *bench) runFatTrees(sizes []int) error {
	t := newTable(append([]string{"experiment", "k", "routers", "wc -l"}, names(paperSettings)...)...)
	for _, e := range experiments {
		if err := b.runExperiment(e, sizes, t); err != nil {
			return err
		}
	}
	t.line("")
	return b.save(t, "paper")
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
	last := make([]run, len(paperSettings))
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
		for j, s := range paperSettings {
			// No setting is better than linear in the edges, so some runs are hopeless.
			growth := math.Pow(float64(k)/float64(sizes[max(i-1, 0)]), 3)
			if !s.available() || last[j].timedOut || j > 0 && last[j].seconds*growth > b.limit.Seconds() {
				cells, last[j].timedOut = append(cells, ""), true
				continue
			}
			if last[j], err = b.runSetting(s, e, file); err != nil {
				return err
			}
			r := last[j]
			if !r.timedOut {
				times.add(s.name, float64(routers), r.seconds)
				memory.add(s.name, float64(routers), r.megabytes)
			}
			cells = append(cells, r.timeAndMemory())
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
	r, err := b.askPeer(s, file)
	b.checkPeer(e.name, s, r, e.verdict == acorn.Holds)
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
