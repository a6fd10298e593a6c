//go:build linux

package main

import (
	"fmt"
	"os/signal"
	"strings"
	"syscall"
	"testing"
)

// workplace makes a folder with one input of each kind.
func workplace(t *testing.T) string {
	t.Parallel()
	folder := t.TempDir()
	made := shell(t, folder, `set -e; cp `+example("diamond.json")+` net.json; acorn-solve net.json --json > saved.jsonl
		printf 'p cnf 1 2\n1 0 -1 0\n' > f.cnf; echo '1|2|0' > links.txt; echo 'graph [ node [ id 1 ] ]' > map.gml; echo 'hostname r1' > r1.cfg`)
	if made.Code != 0 {
		t.Fatal(made)
	}
	return folder
}

// outputFlags has each call that takes an output's name next, and the file that it reads.
var outputFlags = map[string]string{
	"%s --report": "net.json", "verify %s --dot": "net.json", "%s --junit": "net.json", "summary %s --report": "saved.jsonl",
	"export %s --format cnf -o": "net.json", "sat %s --proof": "f.cnf", "import gml %s --dest 1 -o": "map.gml", "import as-rel %s --dest 1 -o": "links.txt",
}

func refusesAndChangesNothing(t *testing.T, folder, command, cause string) {
	t.Helper()
	const listing = "ls -A; cksum *"
	before, got := shell(t, folder, listing), shell(t, folder, "acorn-solve "+command)
	if got.Code != 2 || got.Stdout != "" || !strings.Contains(got.Stderr, cause) || shell(t, folder, listing) != before {
		t.Errorf("%s: %+v", command, got)
	}
}

func TestAnOutputIsNeverAnInput(t *testing.T) {
	folder := workplace(t)
	for call, file := range outputFlags {
		shell(t, folder, fmt.Sprintf("ln -f %s hard; ln -sf %[1]s soft", file))
		for _, ending := range []string{file, `"$PWD"/./` + file, "hard", "soft", "/dev/fd/3 3>>" + file, "- >>" + file} {
			refusesAndChangesNothing(t, folder, fmt.Sprintf(call, file)+" "+ending, "an input of this run")
		}
		refusesAndChangesNothing(t, folder, fmt.Sprintf(call, "-")+" "+file+" < soft", "an input of this run")
	}
}

func TestAnOutputReplacesNobodysInput(t *testing.T) {
	folder := workplace(t)
	shell(t, folder, "mkdir other; cp *.* other; mv other/net.json other.json; gzip other/*; mv other/* .; rmdir other")
	for call, file := range outputFlags {
		for _, victim := range []string{"other.json", "f.cnf.gz", "links.txt.gz", "map.gml.gz", "saved.jsonl.gz", "r1.cfg"} {
			if victim != "other.json" || !strings.HasPrefix(call, "import") {
				refusesAndChangesNothing(t, folder, fmt.Sprintf(call, file)+" "+victim, "cannot write "+victim+": it is ")
			}
		}
	}
	refusesAndChangesNothing(t, folder, "generate fattree -o map.gml", "it is a GML graph")
	refusesAndChangesNothing(t, folder, "generate fattree -o ''", "may not be empty")
	refusesAndChangesNothing(t, folder, "net.json --report --json", "looks like a flag")
	refusesAndChangesNothing(t, folder, "net.json --report out --junit ./out", "another output of this run")
}

func TestAnOutputReplacesItsLike(t *testing.T) {
	folder := workplace(t)
	calls := []string{"generate fattree -o", "export net.json --format smt2 -o", "export net.json --format gnf -o", "sat f.cnf --proof-format binary --proof"}
	for call, file := range outputFlags {
		calls = append(calls, fmt.Sprintf(call, file))
	}
	for _, call := range calls {
		got := shell(t, folder, fmt.Sprintf("rm -f fattree; acorn-solve %s fattree; echo stale >> fattree; acorn-solve %[1]s fattree; ! grep stale fattree", call))
		if got.Code != 0 || strings.Contains(got.Stderr, "cannot write") {
			t.Errorf("%s: %+v", call, got)
		}
	}
}

func TestADescriptorIsWrittenThrough(t *testing.T) {
	folder := workplace(t)
	shell(t, folder, "ln -s /dev/stdout link")
	for path, redirection := range map[string]string{
		"/dev/stdout": ">>", "/dev/stderr": "2>>", "/dev/fd/7": "7>>", "/proc/self/fd/3": "3>", "/proc/$$/fd/4": "4>>", "link": ">", "log": ">>",
	} {
		descriptor := (strings.Trim(redirection, ">") + "1")[:1]
		got := shell(t, folder, fmt.Sprintf("rm -f log; { echo before >&%s; acorn-solve net.json --junit %s; echo after >&%[1]s; } %[3]s log", descriptor, path, redirection))
		log := shell(t, folder, "cat log").Stdout
		if !strings.HasPrefix(log, "before\n") || !strings.HasSuffix(log, "</testsuites>\nafter\n") || !strings.Contains(log+got.Stdout, "holds at level") {
			t.Errorf("%s: %+v, and the log has %q", path, got, log)
		}
	}
}

// The first run has written by the time the second does, and is then interrupted.
func TestASharedLogIsNeverShortened(t *testing.T) {
	folder := workplace(t)
	for _, command := range []string{"sat - --proof -", "sat - --proof /dev/stdout"} {
		got := shell(t, folder, `rm -f log; acorn-solve `+command+` >> log <<END &
`+string(pigeons())+`END
			until [ -s log ]; do sleep 0.01; done; acorn-solve net.json >> log; kill $!; wait; grep -c 'holds at level' log; tail -n 1 log`)
		if got.Stdout != "1\ns UNKNOWN\n" {
			t.Errorf("%s: %+v", command, got)
		}
	}
	if got := shell(t, folder, "echo old > log; ulimit -f 2; acorn-solve generate fattree >> log; echo $?; head -n 2 log"); got.Stdout != "2\nold\n{\n" {
		t.Errorf("on a full disk: %+v", got)
	}
}

func TestAHangUpLeavesNoTemporaryFile(t *testing.T) {
	if signal.Ignored(syscall.SIGHUP) {
		t.Skip("skipped: hang-ups are ignored here")
	}
	got := shell(t, t.TempDir(), "mkfifo in; acorn-solve export in --format cnf -o out & exec 3>in; kill -HUP $!; wait $!; echo $?; ls -A")
	if got.Stdout != "3\nin\n" {
		t.Errorf("got %+v", got)
	}
}

func TestTheTimeLimitCoversOutput(t *testing.T) {
	folder := workplace(t)
	shell(t, folder, "mkfifo unopened unread; acorn-solve generate fattree --k 24 --route-maps -o tree.json; echo 'p cnf 99999 0' > wide.cnf")
	codes := map[string]int{
		"generate fattree --k 20 -o unread 3<>unread": 3, "generate fattree --k 20 1<>unread 2>&1": 3,
		"tree.json --all-dests --json 1<>unread": 3, "sat wide.cnf 1<>unread": 0, "sat f.cnf --proof unopened": 0,
		"net.json --dot unopened": 3, "export net.json --format cnf -o unopened": 3,
	}
	for command, want := range codes {
		if got := shell(t, folder, "exec timeout -s KILL 60 acorn-solve --timeout 200ms "+command); got.Code != want {
			t.Errorf("%s: %+v", command, got)
		}
	}
	if got := shell(t, folder, "acorn-solve net.json --junit r.xml; acorn-solve --timeout 1ns net.json --junit r.xml; cat r.xml"); !strings.Contains(got.Stdout, `<error type="unknown"`) {
		t.Errorf("an earlier report outlasts the limit: %+v", got)
	}
	if got := shell(t, folder, "acorn-solve --timeout 200ms unopened --junit - | cat"); !strings.HasSuffix(got.Stdout, "</testsuites>\n") {
		t.Errorf("a reader that keeps up got %+v", got)
	}
}
