package dimacs_test

import (
	"strings"
	"testing"

	"acorn-solve/sat"
	"acorn-solve/sat/dimacs"
)

func TestFilesFromTheWild(t *testing.T) {
	for _, c := range []struct {
		name, text string
		relaxed    bool
		want       sat.Status
		warning    string
	}{
		{"SATLIB's trailer", "p cnf 1 1\n1 0\n%\n0\n\n", false, sat.Satisfiable, ""},
		{"a very long comment", "c " + strings.Repeat("x", 3<<20) + "\np cnf 1 2\n1 0 -1 0", false, sat.Unsatisfiable, ""},
		{"a comment like a header", "c p cnf 9 9\np cnf 1 1\nc p cnf 0 0\n1 0\n", false, sat.Satisfiable, ""},
		{"a clause over several lines", "p cnf 2 2\n1\nc between\n 2\n0 -1 0\n", false, sat.Satisfiable, ""},
		{"repeated literals", "p cnf 1 3\n1 1 1 0\n1 -1 0\n-1 -1 0\n", false, sat.Unsatisfiable, ""},
		{"the empty clause", "p cnf 1 1\n0\n", false, sat.Unsatisfiable, ""},
		{"a stray zero", "p cnf 2 1\n1 2 0\n 0\n", false, sat.Unsatisfiable, "f.cnf:3:2: this 0 alone is an empty clause"},
		{"comments with no space", "ccc\nconnected by hand\np cnf 1 1 comment\n1 0\nconvex", false, sat.Satisfiable, ""},
		{"no clauses", "p cnf 0 0", false, sat.Satisfiable, ""},
		{"more clauses", "p cnf 1 1\n1 0\n-1 0\n", false, sat.Unsatisfiable, "f.cnf:1:1: the header declares 1 clauses but the file has 2"},
		{"more variables", "p cnf 1 1\n2 0\n", false, sat.Satisfiable, "f.cnf:1:1: the header declares 1 variables but the file uses variable 2"},
		{"fewer clauses, relaxed", "p cnf 1 2\n1 0\n", true, sat.Satisfiable, "may be cut short"},
		{"no header, relaxed", "1 0 -1 0", true, sat.Unsatisfiable, `no "p cnf" header`},
	} {
		var warnings string
		formula, err := dimacs.Read(t.Context(), strings.NewReader(c.text), dimacs.Options{Name: "f.cnf", Relaxed: c.relaxed, Warn: func(m string) { warnings += m }})
		solver := sat.New()
		if err != nil || formula.AddTo(t.Context(), solver) != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		if got := solver.Solve(t.Context()); got != c.want || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: %v with warnings %q", c.name, got, warnings)
		}
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"p cnf 1 2\n1 0\n":                      "f.cnf:1:1: the header declares 2 clauses but the file has 1, so it may be cut short (--relaxed accepts this)",
		"p cnf 2 1\n 1 2":                       "f.cnf:2:2: this clause has no closing 0",
		"":                                      `f.cnf:1:1: there is no "p cnf" header`,
		"p cnf 2 1\n1 x 0":                      `f.cnf:2:3: expected a literal or the 0 that ends the clause, found "x"`,
		"p cnf 2 1\n1 2.5 0":                    `f.cnf:2:3: expected a literal, found "2.5"`,
		"p cfn 1 1":                             `f.cnf:1:3: unknown format "cfn"; did you mean "cnf"?`,
		"p cnf 1 1\np cnf 1 1":                  "f.cnf:2:1: a second header",
		"p cnf 1 1\n1 0\n%\n-1 0":               "f.cnf:4:1: text after the %",
		"p cnf 90000000000 1":                   `f.cnf:1:7: "90000000000" is outside the limits for the number of variables`,
		"p cnf 1 1\n-100000001 0":               `f.cnf:2:1: "-100000001" is outside the limits for a literal`,
		"p cnf 1 0\ndigraph 1 0 0":              "f.cnf:2:1: the file uses a graph theory",
		"p cnf 1 " + strings.Repeat("1", 2<<20): "f.cnf:1:9: a word is longer than the limit",
	} {
		if _, err := dimacs.Read(t.Context(), strings.NewReader(text), dimacs.Options{Name: "f.cnf"}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.30q: got %v, want %s", text, err, want)
		}
	}
}
