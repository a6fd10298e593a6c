package acorn_test

import (
	"context"
	"fmt"
	"io"
	"runtime/debug"
	"strings"
	"testing"

	"acorn-solve/acorn"
)

type reader func(context.Context, io.Reader, acorn.ReadOptions) (*acorn.Network, error)

func readText(t *testing.T, text string) *acorn.Network {
	t.Helper()
	network, err := acorn.Read(t.Context(), strings.NewReader(text), acorn.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return network
}

func verify(t *testing.T, network *acorn.Network, check acorn.Check, options acorn.Options) *acorn.Result {
	t.Helper()
	result, err := network.Verify(t.Context(), check, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func fatTree(t *testing.T, options acorn.FatTreeOptions) *acorn.Network {
	t.Helper()
	network, err := acorn.FatTree(options)
	if err != nil {
		t.Fatal(err)
	}
	return network
}

// The brute-force test has only tiny networks. These reach cones, widening and bits.
func TestAnalysisKeepsTheVerdictOnLargerNetworks(t *testing.T) {
	verdicts := map[acorn.Verdict]int{}
	for seed := range uint64(8) {
		policy := []string{"valley-free", "shortest-path", "isolation", "valley-free"}[seed%4]
		network := fatTree(t, acorn.FatTreeOptions{K: 4, Policy: policy, Shuffle: true, Deny: 2 * int(seed), Seed: seed})
		check := network.Checks()[0]
		src := check.Property.Src
		for _, check.Property = range []acorn.Property{
			check.Property, {Name: "reach-allsrc"}, {Name: "determinism"}, {Name: "max-pathlen", Src: src, Max: new(uint32(4))},
			{Name: "waypoint", Src: src, Via: network.Routers()[:10]},
		} {
			for _, level := range []acorn.Level{acorn.Any, acorn.PathLen, acorn.Full, acorn.Auto} {
				check.Environment.MaxLinkFailures = int(seed % 3 % 2)
				fast := verify(t, network, check, acorn.Options{Abstraction: level})
				plain := verify(t, network, check, acorn.Options{Abstraction: level, NoAnalysis: true})
				if verdicts[fast.Verdict]++; (fast.Verdict == acorn.Holds) != (plain.Verdict == acorn.Holds) {
					t.Errorf("seed %d, %s at %s: %s, but %s with no analysis", seed, check.Property.Name, level, fast.Verdict, plain.Verdict)
				}
			}
		}
	}
	if verdicts[acorn.Holds] == 0 || verdicts[acorn.Violated] == 0 {
		t.Errorf("the cases are one-sided: %v", verdicts)
	}
}

func TestAnalysisKeepsEveryFactPastItsSixtyFour(t *testing.T) {
	var tags []string
	for i := range 70 {
		tags = append(tags, fmt.Sprintf(`"t%d"`, i))
	}
	network := readText(t, fmt.Sprintf(`{"nodes": 4, "adjacency_list": {"0": [1], "1": [2, 3]}, "dest": 0, "property": {"name": "isolation", "params": {"src": 2}},
		"policy": {"(1, 2)": [{"seq_num": 1, "result": "permit", "match": [{"match_attr": "tags", "match_vals": [%s]}]}],
		"(0, 1)": [{"seq_num": 1, "result": "permit", "actions": [{"set_attr": "tags", "set_type": "add", "set_val": ["t69"]}]}],
		"(1, 3)": [{"seq_num": 1, "result": "permit", "match": [{"match_attr": "aspath", "match_vals": {"type": "has_all", "params": [0, 2]}}]}]}}`, strings.Join(tags, ",")))
	check := network.Checks()[0]
	for src, want := range map[string]acorn.Verdict{"2": acorn.Violated, "3": acorn.Holds} {
		check.Property.Src = src
		if got := verify(t, network, check, acorn.Options{Abstraction: acorn.Any}).Verdict; got != want {
			t.Errorf("isolation of %s: %s, want %s", src, got, want)
		}
	}
}

// A small stack shows any recursion along a path.
func TestLongChain(t *testing.T) {
	const routers = 20_000
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 18))
	var lists []string
	for router := range routers - 1 {
		lists = append(lists, fmt.Sprintf(`"%d": [%d]`, router, router+1))
	}
	network := readText(t, fmt.Sprintf(`{"nodes": %d, "adjacency_list": {%s}, "dest": 0, "property": {"name": "max-pathlen", "params": {"src": %d, "max": 9}}}`,
		routers, strings.Join(lists, ","), routers-1))
	for _, options := range []acorn.Options{{}, {Abstraction: acorn.Full}, {Abstraction: acorn.Any, NoAnalysis: true}} {
		if result := verify(t, network, network.Checks()[0], options); result.Verdict != acorn.Violated || len(result.Explanation.Paths[0]) != routers-1 {
			t.Errorf("%+v: %s", options, result.Verdict)
		}
	}
}

func TestCancellingAtAnyStageGivesUnknown(t *testing.T) {
	network := fatTree(t, acorn.FatTreeOptions{K: 4, Policy: "valley-free-buggy"})
	for _, stage := range []string{"simulate", "replay", "analyse", "encode", "solve"} {
		ctx, cancel := context.WithCancel(t.Context())
		result, err := network.Verify(ctx, network.Checks()[0], acorn.Options{Abstraction: acorn.Any, Progress: func(now string, _ acorn.Level) {
			if now == stage {
				cancel()
			}
		}})
		if cancel(); err != nil || result.Verdict != acorn.Unknown {
			t.Errorf("at %s: %+v, %v", stage, result, err)
		}
	}
}

func TestExplanationNamesTheRule(t *testing.T) {
	network := fatTree(t, acorn.FatTreeOptions{K: 20, Policy: "valley-free-buggy"})
	why := verify(t, network, network.Checks()[0], acorn.Options{}).Explanation
	if hop := why.Dropped[0]; why.Router.String() != "499" || hop.To != why.Router || *hop.Rule != 20 || hop.RouteMap != "tor-up" ||
		len(why.Dropped)+why.MoreDropped != 10 || len(why.Paths[0]) != 3 {
		t.Errorf("got %+v", why)
	}
}

func TestExplanationNamesTheRuleThatDiverted(t *testing.T) {
	network := readText(t, `{"nodes": 3, "adjacency_list": {"0": [1, 2], "1": [2]}, "dest": 0, "policy": {"(1, 2)": [{"seq_num": 7, "result": "deny"}]},
		"property": {"name": "waypoint", "params": {"src": 2, "via": [1]}}}`)
	if why := verify(t, network, network.Checks()[0], acorn.Options{}).Explanation; len(why.Dropped) != 1 || *why.Dropped[0].Rule != 7 {
		t.Errorf("got %+v", why)
	}
}

func TestBadChecks(t *testing.T) {
	network := readText(t, `{"nodes": ["core", "edge", "far"], "adjacency_list": {"core": ["edge"]}, "dest": "core", "property": {"name": "reach-allsrc"}}`)
	for want, spoil := range map[string]func(*acorn.Check, *acorn.Options){
		`dest: there is no router "cor"; did you mean "core"?`: func(c *acorn.Check, _ *acorn.Options) { c.Dest = "cor" },
		`isolation needs the parameter "src"`:                  func(c *acorn.Check, _ *acorn.Options) { c.Property.Name = "isolation" },
		`does not take the parameter "src"`:                    func(c *acorn.Check, _ *acorn.Options) { c.Property.Src = "far" },
		`no link between "core" and "far"`:                     func(c *acorn.Check, _ *acorn.Options) { c.Environment.FailedLinks = [][2]string{{"core", "far"}} },
		"is also an external":                                  func(c *acorn.Check, _ *acorn.Options) { c.Environment.Externals = []string{"core"} },
		"may not be negative":                                  func(c *acorn.Check, _ *acorn.Options) { c.Environment.MaxLinkFailures = -1 },
		"the protocol bgp has no level cost":                   func(_ *acorn.Check, o *acorn.Options) { o.Abstraction = acorn.Cost },
	} {
		check, options := network.Checks()[0], acorn.Options{}
		spoil(&check, &options)
		if _, err := network.Verify(t.Context(), check, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAnUnderscoreIsABoundaryUnlessEscapedOrInBrackets(t *testing.T) {
	for expression, want := range map[string]bool{
		`^b_`: true, `_a\\_1$`: true, `a[_]1`: true, `a[[:digit:]_]1`: true, `a[]_]1`: true, `a_1`: false, `^a`: false, `b[_]`: false,
	} {
		network := readText(t, `{"nodes": ["a_1", "b", "c"], "adjacency_list": {"a_1": ["b"], "b": ["c"]}, "dest": "a_1", "property": {"name": "reach-allsrc"},
			"policy": {"('b', 'c')": [{"seq_num": 1, "result": "permit", "match": [{"match_attr": "aspath", "match_vals": {"type": "regex", "params": "`+expression+`"}}]}]}}`)
		if got := verify(t, network, network.Checks()[0], acorn.Options{Abstraction: acorn.Any}).Verdict == acorn.Holds; got != want {
			t.Errorf("%s matches: %t", expression, got)
		}
	}
}
