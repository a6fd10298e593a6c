package filekind

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"acorn-solve/internal/input"
	"acorn-solve/internal/testkit/corpus"
)

func TestKinds(t *testing.T) {
	for want, texts := range map[Kind][]string{
		IR:      {`{"nodes": 3`, "\n{\n \"description\": \"a \\\"b\\\"\",\n \"policy\": {", `{"x": {"inputs": 1}, "adjacency_list": {}}`},
		Results: {`{"file":"{a}.json","input":1,"inputs":1,"description":"\"adjacency_list\": "}`},
		GML:     {"graph[", "# saved\nCreator \"an editor\"\nVersion 2.1\ngraph\n[\n"},
		GraphML: {`<?xml version="1.0"?><!-- a map --><graphml>`},
		ASRel:   {"# source\n1|2|-1\n", "1|2|0|bgp"},
		Formula: {"p cnf 1 1", "c\ncreated\n\np  cnf 1 1\n1 0\n", "digraph int 2 1 0\n", strings.Repeat("c a licence\n", input.HeadSize)[:input.HeadSize]},
		WCNF:    {"c x\np wcnf 1 1 9\n", "c x\nh 1 -2 0\n", "3 1 0\nh 1 0\n"},
		QDIMACS: {"p cnf 2 1\nc x\na 1 0\ne 2 0\n"},
		OPB:     {"* #variable= 1 #constraint= 1\n"},
		SMT2:    {"; x\n(set-logic QF_IDL)"},
		Tar:     {"a.json" + strings.Repeat("\x00", 251) + "ustar"},
		Configuration: {
			"!\nhostname r1\n", "frr version 8.4\n", "r1#show run\ninterface Gi0/0\n ip address 10.0.0.1 255.0.0.0\n",
			"## Last commit\nsystem {\n", "set interfaces ge-0/0/0 unit 0 family inet\n",
		},
		Unknown: {
			"", "old\n", "checked on Monday\n", "1 2 0\nd 1 0\n0\n", "a\x02\x00", `{"name": "a package"}`, `{"routes":[]}`, "s SATISFIABLE\n",
			"<!DOCTYPE html>\nhostname r1\n", "<?xml?><testsuites>\np cnf 1 1\n", "digraph results {\n graph [\n",
		},
	} {
		for _, text := range texts {
			for _, lineEnd := range []string{"\n", "\r"} {
				if got := Of([]byte(strings.ReplaceAll(text, "\n", lineEnd))); got != want {
					t.Errorf("%.60q is %q, want %q", text, got, want)
				}
			}
		}
	}
}

func TestCorpus(t *testing.T) {
	for folder, want := range map[string]Kind{"ir/published": IR, "gml": GML, "as-rel": ASRel, "cnf": Formula, "gnf/mixed": Formula, "configs": Configuration} {
		seen := 0
		err := filepath.WalkDir(corpus.Path(t, folder), func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || filepath.Ext(path) == ".tsv" || want == Configuration && filepath.Base(filepath.Dir(path)) != "configs" || filepath.Ext(path) == ".md" {
				return err
			}
			file, err := os.Open(path)
			if err != nil {
				return err
			}
			defer file.Close()
			if seen++; Of(input.ReadHead(t.Context(), file)) != want {
				t.Errorf("%s is not recognised as %s", path, want)
			}
			return nil
		})
		if err != nil || seen == 0 {
			t.Errorf("%s: %d files, %v", folder, seen, err)
		}
	}
}
