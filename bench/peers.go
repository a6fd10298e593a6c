package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
)

// setting is a way to decide a network: ours with some flags, or a peer on an export.
type setting struct {
	name                string
	flags               []string
	peer, format, level string
}

var (
	ours        = setting{name: "acorn-solve"}
	solverAlone = setting{name: "no analysis", flags: []string{"--no-analysis"}}
)

func solverAloneAt(level string) setting {
	return setting{name: "no analysis " + level, flags: []string{"--no-analysis", "--abstraction", level}, level: level}
}

func monosat(level string) setting {
	return setting{name: "MonoSAT " + level, peer: "monosat", format: "gnf", level: level}
}

func z3(level string) setting {
	return setting{name: "Z3 " + level, peer: "z3", format: "smt2", level: level}
}

func (s setting) available() bool { return s.peer == "" || onPath(s.peer) }

func names(settings []setting) (names []string) {
	for _, s := range settings {
		names = append(names, s.name)
	}
	return names
}

// What a peer's run has as its output, unless it gave no answer.
const (
	satisfiable   = "sat"
	unsatisfiable = "unsat"
	noFormula     = "no formula" // the export ran out of time or memory
)

// askPeer times a peer on its formula alone. Running out of memory counts as a time-out.
func (b *bench) askPeer(s setting, file string) (run, error) {
	const patience = 3 // for the export, which is not counted
	formula := b.temporary("formula." + s.format)
	defer os.Remove(formula)
	// With a limit of its own, the export removes its half-written file.
	exported, err := b.execute((patience+1)*b.limit, false, b.capped(b.binary, "export", file, "--timeout", (patience*b.limit).String(),
		"--format", s.format, "--abstraction", s.level, "--no-analysis", "--output", formula)...)
	if err != nil || exported.exitCode != 0 {
		return run{timedOut: true, output: noFormula}, err
	}
	r, err := b.execute(b.limit, false, b.capped(s.peer, formula)...)
	if r.output = peerAnswer(r.output); r.output == "" {
		r.timedOut = true
	}
	return r, err
}

func peerAnswer(output string) string {
	for line := range strings.Lines(output) {
		switch strings.TrimSpace(line) {
		case "sat", "s SATISFIABLE":
			return satisfiable
		case "unsat", "s UNSATISFIABLE":
			return unsatisfiable
		}
	}
	return ""
}

// capped has a command fail, and not the machine, when it takes too much memory.
func (b *bench) capped(command ...string) []string {
	if b.gigabytes <= 0 || !onPath("sh") {
		return command
	}
	return append([]string{"sh", "-c", `ulimit -v "$0"; exec "$@"`, strconv.Itoa(b.gigabytes << 20)}, command...)
}

// checkPeer flags an answer that contradicts what is known.
func (b *bench) checkPeer(name string, s setting, r run, holds bool) {
	if !r.timedOut && (r.output == unsatisfiable) != holds {
		b.flag("%s: %s says %s, which is wrong", name, s.name, r.output)
	}
}

func (r run) timeAndMemory() string {
	if r.timedOut {
		return r.time()
	}
	return fmt.Sprintf("%s (%.0f MB)", r.time(), r.megabytes)
}
