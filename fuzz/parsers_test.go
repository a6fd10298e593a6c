package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"acorn-solve/acorn"
	"acorn-solve/graphtheory/gnf"
	"acorn-solve/internal/testkit/reference"
	"acorn-solve/sat"
	"acorn-solve/sat/dimacs"
)

// isPlain leaves out what only our readers decode: archives, marks and UTF-16.
func isPlain(data []byte) bool {
	return utf8.Valid(data) && !bytes.ContainsAny(data, "\x00\ufeff") && !bytes.HasPrefix(data, []byte("BZh"))
}

// hugeNumber finds a count that would make a legal case slow.
var hugeNumber = regexp.MustCompile(`(^|\D)0*[1-9]\d{4,8}(\D|$)`)

func refused(t *testing.T, err error) bool {
	t.Helper()
	if err != nil && (!strings.HasPrefix(err.Error(), "input:") || strings.ContainsFunc(err.Error(), func(r rune) bool { return r < ' ' })) {
		t.Fatalf("the error %q should name the input and be safe to print", err)
	}
	return err != nil
}

func FuzzDIMACS(f *testing.F) {
	f.Add([]byte("c a comment\np cnf 3 2\n1 -2\n 3 0\n-1 -1 0\n%\n0\n"), false)
	f.Add([]byte("1 0\r\n-1 2 0 0"), true)
	f.Fuzz(func(t *testing.T, data []byte, relaxed bool) {
		formula, err := dimacs.Read(t.Context(), bytes.NewReader(data), dimacs.Options{Relaxed: relaxed})
		if refused(t, err) || !isPlain(data) || formula.Variables() > 12 {
			return
		}
		in, err := reference.Parse(string(data))
		if err != nil {
			return // it reads only the usual layout
		}
		solver := sat.New()
		if err := formula.AddTo(t.Context(), solver); err != nil {
			t.Fatal(err)
		}
		if got, want := solver.Solve(t.Context()) == sat.Satisfiable, in.BruteForce(); got != want || formula.Variables() != in.Variables {
			t.Fatalf("satisfiable: %t with %d variables, want %t with %d", got, formula.Variables(), want, in.Variables)
		}
	})
}

func FuzzGNF(f *testing.F) {
	addFiles(f, "../examples/*.gnf")
	f.Add([]byte("p cnf 6 1\ndigraph 3 2 4\nweighted_edge 4 0 1 1 7\nedge 4 1 2 2 3\nmaximum_flow_gt 4 0 2 3 2\ndistance_lt 4 0 2 4 3\nweighted_distance_leq 4 0 2 5 10\n3 -4 5 0\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		problem, err := gnf.Read(t.Context(), bytes.NewReader(data), dimacs.Options{Relaxed: true})
		if refused(t, err) || !isPlain(data) || problem.Variables() > 10 || hugeNumber.Match(data) {
			return
		}
		in, err := reference.Parse(string(data))
		if err != nil {
			return
		}
		if status, err := solveProblem(t.Context(), problem, in); err != nil || status == sat.Unsatisfiable && in.BruteForce() {
			t.Fatalf("%v: %v", status, err)
		}
	})
}

func addFiles(f *testing.F, pattern string) {
	paths, _ := filepath.Glob(pattern)
	if len(paths) == 0 {
		f.Fatalf("no files match %s", pattern)
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
}

// canonical is what a network writes, decoded, with the order of tags taken out.
func canonical(t *testing.T, network *acorn.Network, check acorn.Check) any {
	var text bytes.Buffer
	var value any
	if err := network.Write(t.Context(), &text, check, acorn.WriteOptions{}); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text.Bytes(), &value); err != nil {
		t.Fatalf("we wrote bad JSON: %v\n%s", err, &text)
	}
	var sortTags func(value any, key string)
	sortTags = func(value any, key string) {
		switch value := value.(type) {
		case map[string]any:
			for key, member := range value {
				sortTags(member, key)
			}
		case []any:
			if key == "set_val" || key == "match_vals" {
				slices.SortFunc(value, func(a, b any) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
			}
			for _, item := range value {
				sortTags(item, "")
			}
		}
	}
	sortTags(value, "")
	return value
}

// survivesWriting checks that a network comes back the same, and can be verified.
func survivesWriting(t *testing.T, network *acorn.Network, check acorn.Check) {
	var text bytes.Buffer
	if err := network.Write(t.Context(), &text, check, acorn.WriteOptions{RouteMaps: true}); err != nil {
		t.Fatal(err)
	}
	again, err := acorn.Read(t.Context(), &text, acorn.ReadOptions{})
	if err != nil {
		t.Fatalf("we cannot read what we wrote: %v", err)
	}
	if diff := cmp.Diff(canonical(t, network, check), canonical(t, again, again.Checks()[0])); diff != "" {
		t.Fatalf("writing changed the network:\n%s", diff)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	if _, err := network.Verify(ctx, check, acorn.Options{}); err != nil {
		t.Fatal(err)
	}
}

// FuzzIR has encoding/json rewrite each text, which sorts its keys and respells
// its strings. Our reader must make the same of both.
func FuzzIR(f *testing.F) {
	addFiles(f, "../examples/*.json")
	for seed := range uint64(10) {
		f.Add([]byte(toJSON(drawNetwork(&draws{seededData(seed)}))))
	}
	f.Add([]byte(`{"nodes":["L'A \u00e9","\ud83d\ude00\"\\"],"adjacency_list":{"L'A é":["😀\"\\"]},"dest":"L'A é","info":{"x":[1.5e3,null,{"y":true}]},
		"policy":{"(\"L'A \\xe9\",'😀\"\\\\')":[]},"property":{"name":"reach-allsrc"}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if hugeNumber.Match(data) {
			return
		}
		network, err := acorn.Read(t.Context(), bytes.NewReader(data), acorn.ReadOptions{})
		accepted := !refused(t, err)
		if !isPlain(data) || !accepted && (!json.Valid(data) || regexp.MustCompile("twice|surrogate").MatchString(err.Error())) {
			return // encoding/json lets the last key win, and replaces half a character
		}
		var value any
		decoder := json.NewDecoder(bytes.NewReader(data))
		if decoder.UseNumber(); !json.Valid(data) || decoder.Decode(&value) != nil {
			t.Fatal("we accept what is not JSON")
		}
		rewritten, rewrittenErr := acorn.Read(t.Context(), strings.NewReader(toJSON(value)), acorn.ReadOptions{})
		if (rewrittenErr == nil) != accepted && (accepted || !hasRepeatedKey(data, value)) {
			t.Fatalf("as given: %v; as rewritten: %v", err, rewrittenErr)
		}
		if !accepted {
			return
		}
		if want, _ := value.(map[string]any)["description"].(string); network.Description() != want {
			t.Fatalf("the description is %q, want %q", network.Description(), want)
		}
		check := network.Checks()[0]
		if diff := cmp.Diff([]any{network.Checks(), canonical(t, network, check)}, []any{rewritten.Checks(), canonical(t, rewritten, check)}); diff != "" {
			t.Fatalf("the rewritten text reads differently:\n%s", diff)
		}
		survivesWriting(t, network, check)
	})
}

// hasRepeatedKey notices that decoding lost some tokens.
func hasRepeatedKey(data []byte, decoded any) bool {
	count := func(r io.Reader) (tokens int) {
		decoder := json.NewDecoder(r)
		for decoder.UseNumber(); ; tokens++ {
			if _, err := decoder.Token(); err != nil {
				return tokens
			}
		}
	}
	return count(bytes.NewReader(data)) != count(strings.NewReader(toJSON(decoded)))
}

func fuzzImport(f *testing.F, read func(context.Context, io.Reader, acorn.ReadOptions) (*acorn.Network, error)) {
	f.Fuzz(func(t *testing.T, data []byte) {
		if network, err := read(t.Context(), bytes.NewReader(data), acorn.ReadOptions{}); !refused(t, err) {
			check := network.Checks()[0]
			check.Dest = network.Routers()[0]
			survivesWriting(t, network, check)
		}
	})
}

func FuzzGML(f *testing.F) {
	f.Add([]byte(`Creator "x" graph [ dest "A" # remark
		node [ id 0 label "A" graphics [ x -1.5 ] ] node [ id 1 label "B &amp; C" ] node [ id 2 label "B &amp; C" ]
		edge [ source 0 target 1 business_rel "cust_prov" ] edge [ source 1 target 2 business_rel "peer_peer" ] ]`))
	f.Add([]byte(`graph [directed 1 node[id 1]node[id 2]edge[source 1 target 2]edge[source 2 target 2]]`))
	fuzzImport(f, acorn.ImportGML)
}

func FuzzASRel(f *testing.F) {
	f.Add([]byte("# a remark\n1|2|-1\n2|3|0|bgp\r\n4294967295|1|-1"))
	fuzzImport(f, acorn.ImportASRel)
}
