// Package corpus lets tests find the outside inputs with known answers. They are
// not part of the project: ACORN_CORPUS names their folder.
package corpus

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Path returns a place in the corpus, or skips the test if there is none.
func Path(t testing.TB, parts ...string) string {
	t.Helper()
	root := os.Getenv("ACORN_CORPUS")
	if root == "" {
		t.Skip("skipped: ACORN_CORPUS is not set")
	}
	return filepath.Join(append([]string{root}, parts...)...)
}

// Case is a row of an expected.tsv.
type Case struct {
	Name, Path, Answer string
	ProvedAt           string // for a network: the least level that proves it, or "-"
}

// Cases returns the cases of "ir", "cnf" or "gnf".
func Cases(t testing.TB, kind string) []Case {
	t.Helper()
	text, err := os.ReadFile(Path(t, kind, "expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	return Parse(string(text), Path(t, kind))
}

// Parse reads the text of an expected.tsv in a folder.
func Parse(text, folder string) (cases []Case) {
	for _, line := range strings.Split(strings.TrimSpace(text), "\n")[1:] {
		fields := append(strings.Fields(line), "")
		cases = append(cases, Case{fields[0], filepath.Join(folder, fields[0]), fields[1], fields[2]})
	}
	return cases
}

// Need skips the test unless a program is on PATH, and returns where it is.
func Need(t testing.TB, program string) string {
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		t.Skipf("skipped: %s is not on PATH", program)
	}
	return path
}
