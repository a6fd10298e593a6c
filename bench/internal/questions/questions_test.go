package questions

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"

	"acorn-solve/acorn"
	"acorn-solve/internal/input"
	"acorn-solve/internal/testkit/corpus"
)

// The maps are small enough for the solver alone, which knows none of the reference's arguments.
func TestReferenceAgreesWithTheSolver(t *testing.T) {
	verdicts := map[acorn.Verdict]int{}
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 0))
		asked, err := Fresh(random, 9+int(seed))
		if err != nil {
			t.Fatal(err)
		}
		for _, q := range asked {
			q = q.Renumbered(random)
			text, _ := json.Marshal(q)
			network, err := acorn.Read(t.Context(), bytes.NewReader(text), acorn.ReadOptions{})
			if err != nil {
				t.Fatal(err)
			}
			if q.Property.Name == "determinism" && q.Environment.Links != 1 {
				continue
			}
			result, err := network.Verify(t.Context(), network.Checks()[0], acorn.Options{NoAnalysis: true})
			if err != nil {
				t.Fatal(err)
			}
			if holds, err := q.Holds(); err != nil || holds != (result.Verdict == acorn.Holds) {
				t.Errorf("seed %d, %s: the solver says %s, the reference %v, %v", seed, q.Description, result.Verdict, holds, err)
			}
			verdicts[result.Verdict]++
		}
	}
	if verdicts[acorn.Holds] < 20 || verdicts[acorn.Violated] < 20 {
		t.Errorf("the questions are lopsided: %v", verdicts)
	}
}

func TestReferenceAgreesWithTheCorpus(t *testing.T) {
	for _, c := range corpus.Cases(t, "hard") {
		if !strings.HasPrefix(c.Name, "isp") {
			continue
		}
		text, err := input.ReadText(t.Context(), c.Path)
		if err != nil {
			t.Fatal(err)
		}
		q, err := Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		if holds, err := q.Holds(); err != nil || holds != (c.Answer == "holds") {
			t.Errorf("%s %s, but the reference says %v, %v", c.Name, c.Answer, holds, err)
		}
	}
}

func TestParseRefusesWhatItCannotRenumber(t *testing.T) {
	for _, text := range []string{`{"environment": {"failed_nodes": [1]}}`, `{"route_maps": {"m": [{"match": [{"match_attr": "aspath"}]}]}}`, `{"nodes": ["a"]}`} {
		if _, err := Parse(text); err == nil {
			t.Errorf("accepted %s", text)
		}
	}
}

func TestReachIsValleyFree(t *testing.T) {
	graph := ParseRelationships("# a|b|0\n1|2|-1\n1|3|0\n3|4|-1\n3|5|0\n6|4|-1\n")
	for dest, want := range map[string]int{"2": 4, "4": 6, "5": 3, "6": 2} {
		if got := graph.Reach(dest); got != want {
			t.Errorf("AS %s reaches %d, want %d", dest, got, want)
		}
	}
}
