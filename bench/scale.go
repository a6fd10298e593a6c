package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"acorn-solve/acorn"
	"acorn-solve/bench/internal/questions"
	"acorn-solve/internal/input"
)

func (b *bench) scaleCommand() *cobra.Command {
	all := []string{"determinism", "no-analysis", "all-dests"}
	cmd := &cobra.Command{
		Use: "scale [" + strings.Join(all, "|") + "]...", Short: "Hold the whole AS graph, and the solver alone on the largest fat trees, to their targets",
		ValidArgs: all, Args: cobra.OnlyValidArgs,
	}
	dest := cmd.Flags().String("dest", "88", "the destination AS for determinism")
	k := cmd.Flags().Int("k", 172, "the fat tree for no-analysis, which at 172 takes 7 GB of disk")
	only := cmd.Flags().StringSlice("experiments", nil, "for no-analysis, run just these")
	shards := cmd.Flags().Int("sample", 1, "for all-dests, take one destination in `N` and scale the time up")
	cmd.RunE = b.measuring(func(parts []string) error {
		for _, name := range *only {
			if !slices.ContainsFunc(experiments, func(e experiment) bool { return e.name == name }) {
				return fmt.Errorf("there is no experiment %q", name)
			}
		}
		if *shards < 1 {
			return errors.New("--sample must be at least 1")
		}
		if len(parts) == 0 {
			parts = all
		}
		t := &targets{bench: b, table: newTable("case", "measured", "target")}
		for _, part := range parts {
			switch part {
			case "determinism":
				t.determinism(*dest)
			case "no-analysis":
				t.solverAlone(*k, *only)
			default:
				t.allDests(*dest, *shards)
			}
		}
		return errors.Join(t.err, b.save(t.table, "scale-"+strings.Join(parts, "-")))
	})
	return cmd
}

// asGraph returns CAIDA's file in the corpus, and that imported.
func (t *targets) asGraph(dest string) (source, file string) {
	file = t.temporary("as-graph.json")
	source = keep(t, func() (string, error) {
		found, err := filepath.Glob(filepath.Join(t.corpus, "as-rel", "*.as-rel*"))
		if err != nil || len(found) == 0 {
			return "", errors.New("found no as-rel/*.as-rel* under --corpus")
		}
		_ = os.Remove(file)
		return found[0], t.prepare("import", "as-rel", found[0], "--dest", dest, "--output", file)
	})
	return source, file
}

// ratio compares two runs, unless one of them ran out of time.
func (t *targets) ratio(name string, r, base run, most float64, unit string) {
	if r.timedOut || base.timedOut {
		t.missed(name, fmt.Sprintf("no answer in %.0f s", max(r.seconds, base.seconds)), fmt.Sprint(most, unit))
	} else {
		t.expect(name, fmt.Sprintf(" (%s s against %s s)", r.time(), base.time()), r.seconds/base.seconds, most, unit)
	}
}

func (t *targets) missed(name, measured, target string) {
	t.table.row(name, measured, target)
	t.flag("%s misses its target", name)
}

func (t *targets) determinism(dest string) {
	_, file := t.asGraph(dest)
	base := t.time(file, decided, "--no-state")
	r := t.time(file, holds, "--property", "determinism", "--max-link-failures", "1")
	t.ratio("whole AS graph, determinism under any link failure", r, base, 10, " × reach-allsrc with none")
}

func (t *targets) solverAlone(k int, only []string) {
	for _, e := range experiments {
		if len(only) > 0 && !slices.Contains(only, e.name) {
			continue
		}
		file, name := t.tree(e, k), fmt.Sprintf("%s, k=%d, no analysis", e.name, k)
		count := keep(t, func() (run, error) { return t.best(false, "wc", "-l", file) })
		r := t.time(file, []acorn.Verdict{e.verdict}, solverAlone.flags...)
		t.ratio(name, r, count, 100, " × wc -l")
		t.expect(name+": memory", "", r.megabytes, 8000, " MB")
	}
}

func (t *targets) allDests(dest string, shards int) {
	const mostMinutes = 15
	source, file := t.asGraph(dest)
	name, limit := "whole AS graph, reach-allsrc for every destination", max(t.limit, 2*mostMinutes*time.Minute/time.Duration(shards))
	if shards > 1 {
		name += fmt.Sprintf(", from one in %d", shards)
	}
	r := keep(t, func() (run, error) {
		return t.spawn(limit, false, t.binary, "verify", file, "--all-dests", "--no-state", "--json", "--shard", fmt.Sprint("1/", shards))
	})
	if r.timedOut {
		t.missed(name, fmt.Sprintf("unfinished after %v", limit), fmt.Sprint(mostMinutes, " min"))
		return
	}
	count := keep(t, func() (int, error) { return t.checkDests(source, shards) })
	t.expect(name, fmt.Sprintf(" (%d destinations in %s s, %.1f ms of CPU each)", count, r.time(), 1000*r.cpu.Seconds()/float64(count)), r.seconds*float64(shards)/60, mostMinutes, " min")
	t.expect(name+": memory", "", r.megabytes, 1000, " MB")
}

// checkDests reads the last run's results. All must be there, in order, and about
// a thousand are compared with the ASes that valley-free paths reach.
func (b *bench) checkDests(source string, shards int) (count int, err error) {
	text, err := input.ReadText(b.ctx, source)
	if err != nil {
		return 0, err
	}
	graph := questions.ParseRelationships(text)
	results, err := os.Open(b.outputFile())
	if err != nil {
		return 0, err
	}
	defer results.Close()
	want := (graph.Len() + shards - 1) / shards
	for decoder := json.NewDecoder(bufio.NewReader(results)); decoder.More(); count++ {
		var result struct {
			Check       int
			Dest        acorn.Router
			Verdict     acorn.Verdict
			Explanation struct{ Culprits []json.RawMessage }
		}
		if err := decoder.Decode(&result); err != nil {
			return count, err
		}
		culprits := len(result.Explanation.Culprits)
		if result.Check != count*shards+1 || !slices.Contains(decided, result.Verdict) || (result.Verdict == acorn.Holds) != (culprits == 0) {
			return count, fmt.Errorf("result %d is check %d: %s, with %d culprits", count+1, result.Check, result.Verdict, culprits)
		}
		if count%(1+want/1000) == 0 && culprits != graph.Len()-graph.Reach(result.Dest.String()) {
			b.flag("AS %s: %d ASes are said to have no route, which is wrong", result.Dest, culprits)
		}
	}
	if count != want {
		b.flag("there are %d results, and not %d", count, want)
	}
	return count, nil
}
