package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"acorn-solve/acorn"
)

// targets measures network verification against its speed targets.
type targets struct {
	*bench
	table *table
	err   error // the first; later steps then do nothing
}

var (
	holds    = []acorn.Verdict{acorn.Holds}
	violated = []acorn.Verdict{acorn.Violated}
	decided  = []acorn.Verdict{acorn.Holds, acorn.Violated}

	valleyFree, buggy = experiments[1], experiments[3]
)

func (b *bench) targetsCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "targets [IR FILE...]", Short: "Hold network verification to its speed targets, and time any further files"}
	largest := cmd.Flags().Int("k", 172, "the largest fat tree, which at 172 takes 7 GB of disk")
	cmd.RunE = b.measuring(func(files []string) error {
		t := &targets{bench: b, table: newTable("case", "measured", "target")}
		t.extremeShapes()
		t.largestTrees(*largest)
		t.solverAtWork()
		for _, file := range files {
			t.within(filepath.Base(file), t.time(file, decided), 10)
		}
		return errors.Join(t.err, b.save(t.table, "targets"))
	})
	return cmd
}

func keep[T any](t *targets, step func() (T, error)) (result T) {
	if t.err == nil {
		result, t.err = step()
	}
	return result
}

func (t *targets) tree(e experiment, k int, flags ...string) string {
	return keep(t, func() (string, error) { return t.fatTree(e, k, flags...) })
}

func (t *targets) time(file string, wanted []acorn.Verdict, flags ...string) run {
	return keep(t, func() (run, error) { return t.verify(file, wanted, flags...) })
}

func (t *targets) expect(name, context string, value, most float64, unit string) {
	if t.err != nil {
		return
	}
	if t.table.row(name, fmt.Sprintf("%.2f%s%s", value, unit, context), fmt.Sprintf("%g%s", most, unit)); value > most {
		t.flag("%s misses its target", name)
	}
}

func (t *targets) within(name string, r run, seconds float64) {
	if r.timedOut {
		t.missed(name, fmt.Sprintf("no answer in %.0f s", r.seconds), fmt.Sprint(seconds, " s"))
		return
	}
	t.expect(name, fmt.Sprintf(" (%s, %.0f MB)", r.output, r.megabytes), r.seconds, seconds, " s")
}

func (t *targets) againstReading(e experiment, k int, most float64) (file string, r run, bytes float64) {
	const mostMegabytes = 3000
	file = t.tree(e, k)
	count := keep(t, func() (run, error) { return t.best(false, "wc", "-l", file) })
	r = t.time(file, []acorn.Verdict{e.verdict})
	t.expect(fmt.Sprintf("%s, k=%d", e.name, k), fmt.Sprintf(" (%s s, %.0f MB)", r.time(), r.megabytes), r.seconds/count.seconds, most, " × wc -l")
	if r.megabytes > mostMegabytes {
		t.flag("%s takes over %d MB", e.name, mostMegabytes)
	}
	if info := keep(t, func() (os.FileInfo, error) { return os.Stat(file) }); info != nil {
		bytes = float64(info.Size())
	}
	return file, r, bytes
}

func (t *targets) largestTrees(k int) {
	file, _, _ := t.againstReading(valleyFree, 60, 25)
	t.within("valley-free, k=60, full", t.time(file, holds, "--abstraction", "full"), 30)
	t.within("valley-free, k=60, full, no analysis", t.time(file, holds, "--abstraction", "full", "--no-analysis"), 30)
	_, small, smallBytes := t.againstReading(valleyFree, 80, 10)
	for _, e := range experiments {
		file, large, bytes := t.againstReading(e, k, 10)
		switch growth := fmt.Sprintf("from k=80 to k=%d, per byte", k); e {
		case valleyFree:
			t.expect("growth of time "+growth, "", large.seconds/small.seconds*smallBytes/bytes, 1.2, " ×")
			t.expect("growth of memory "+growth, "", large.megabytes/small.megabytes*smallBytes/bytes, 1.2, " ×")
		case buggy:
			t.within(fmt.Sprintf("buggy, k=%d, any", k), t.time(file, []acorn.Verdict{acorn.Violated, acorn.Inconclusive}, "--abstraction", "any"), 60)
		}
	}
}

func (t *targets) solverAtWork() {
	for _, property := range []string{"reach-singlesrc", "reach-allsrc"} {
		var slowest run
		for seed := range 3 {
			file := t.tree(valleyFree, 40, "--deny", "600", "--seed", strconv.Itoa(seed), "--property", property)
			for _, level := range []string{"auto", "any", "full"} {
				if r := t.time(file, decided, "--abstraction", level); r.seconds > slowest.seconds {
					slowest = r
				}
			}
		}
		t.within("k=40, 600 edges denied, "+property+": slowest of auto, any and full", slowest, 8)
	}
	file := t.tree(valleyFree, 8)
	t.within("valley-free, k=8, any 3 link failures", t.time(file, holds, "--max-link-failures", "3"), 30)
	t.within("valley-free, k=8, any 4 link failures", t.time(file, violated, "--max-link-failures", "4"), 30)
	file = t.tree(valleyFree, 40)
	t.within("valley-free, k=40, any 2 link failures", t.time(file, holds, "--max-link-failures", "2"), 30)
	t.within("valley-free, k=40", t.time(file, holds), 8)
	t.within("valley-free, k=40, determinism", t.time(file, holds, "--property", "determinism"), 8)
	file = t.tree(experiments[0], 12)
	t.within("shortest-path, k=12, max-pathlen 4 under any link failure", t.time(file, holds, "--property", "max-pathlen", "--max", "4", "--max-link-failures", "1"), 8)
}

func (t *targets) extremeShapes() {
	shapes := []struct {
		name    string
		routers int
		parent  func(router int) int
	}{
		{"chain", 1_000_000, func(router int) int { return router - 1 }},
		{"star", 100_000, func(int) int { return 0 }},
	}
	for _, shape := range shapes {
		for _, flags := range [][]string{nil, {"--no-analysis"}} {
			var runs []run
			for _, routers := range []int{shape.routers / 10, shape.routers} {
				file := keep(t, func() (string, error) { return t.writeTree(routers, shape.parent) })
				runs = append(runs, t.time(file, holds, flags...))
			}
			name := fmt.Sprintf("%s of %d against a tenth of it", shape.name, shape.routers)
			if flags != nil {
				name += ", no analysis"
			}
			t.expect(name+": time", fmt.Sprintf(" (%s s)", runs[1].time()), runs[1].seconds/runs[0].seconds, 15, " ×")
			t.expect(name+": memory", fmt.Sprintf(" (%.0f MB)", runs[1].megabytes), runs[1].megabytes/runs[0].megabytes, 15, " ×")
		}
	}
}

// writeTree writes a network in which each router but the first is linked to one before it.
func (b *bench) writeTree(routers int, parent func(router int) int) (string, error) {
	file, err := os.Create(b.temporary("tree.json"))
	if err != nil {
		return "", err
	}
	w := bufio.NewWriter(file)
	fmt.Fprintf(w, `{"nodes": %d, "dest": 1, "property": {"name": "reach-allsrc"}, "adjacency_list": {`, routers)
	child := 1
	for router := range routers {
		if router > 0 {
			fmt.Fprintf(w, "],\n\"%d\": [%d", router, parent(router))
		} else {
			fmt.Fprint(w, `"0": [1`)
			child++
		}
		for ; child < routers && parent(child) == router; child++ {
			fmt.Fprintf(w, ", %d", child)
		}
	}
	fmt.Fprintln(w, "]}}")
	return file.Name(), errors.Join(w.Flush(), file.Close())
}
