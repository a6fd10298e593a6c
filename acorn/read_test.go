package acorn_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"acorn-solve/acorn"
)

const goodFile = `{
"nodes": ["Rome", "L'Aquila", "Napoli"],
"adjacency_list": {"Rome": ["L'Aquila"], "L'Aquila": ["Napoli"]},
"dest": "Rome",
"route_maps": {"out": [{"seq_num": 10, "result": "permit"}]},
"policy": {"('Rome', \"L'Aquila\")": [{"seq_num": 10, "result": "permit",
  "match": [{"match_attr": "comm", "match_vals": [0]}],
  "actions": [{"set_attr": "lp", "set_type": "set", "set_val": 200}]}],
  "(\"L'Aquila\", 'Napoli')": "out"},
"info": {"business_rel": {"('Rome', \"L'Aquila\")": "prov_cust"}},
"property": {"name": "reach-singlesrc", "params": {"src": "Napoli"}}
}`

func TestIRErrors(t *testing.T) {
	const inPolicy = "policy for (Rome, L'Aquila): "
	for _, c := range []struct{ old, new, want string }{
		{`"dest"`, `"dets"`, `4:1: in the network: unknown key "dets"; did you mean "dest"?`},
		{`"dest": "Rome",`, ``, `1:1: the network lacks the key "dest"`},
		{`"dest": "Rome"`, `"dest": "Rome", "dest": "Rome"`, `4:17: in the network: the key "dest" is given twice`},
		{`"dest": "Rome"`, `"dest": "Roma"`, `4:9: there is no router "Roma"; did you mean "Rome"?`},
		{`"dest": "Rome"`, `"dest": 0`, `4:9: there is no router 0: routers have names in this file`},
		{`"Napoli"],`, `"Rome"],`, `2:31: the router "Rome" is declared twice`},
		{`["Napoli"]`, `["L'Aquila"]`, `3:55: router L'Aquila lists itself as a neighbour`},
		{`"L'Aquila": ["Napoli"]`, `"Rome": []`, `3:42: in adjacency_list: router Rome is given twice`},
		{`'Napoli')"`, `'Rome')"`, `9:3: there is a policy for (L'Aquila, Rome), but adjacency_list has no such edge`},
		{`"(\"L'Aquila\", 'Napoli')"`, `"('Rome',\"L'Aquila\")"`, `9:3: the policy for (Rome, L'Aquila) is given twice`},
		{`'Napoli')"`, `Napoli)"`, `9:3: expected an edge such as`},
		{`: "out"}`, `: "ouy"}`, `9:31: policy for (L'Aquila, Napoli): unknown route map "ouy"; did you mean "out"?`},
		{`"permit"}`, `"permit"}, {"seq_num": 10, "result": "deny"}`, `5:61: route map "out": two rules have seq_num 10`},
		{`"permit",`, `"prmit",`, `6:65: ` + inPolicy + `unknown result "prmit"; did you mean "permit"?`},
		{`"match":`, `"matches":`, `7:3: ` + inPolicy + `in a rule: unknown key "matches"; did you mean "match"?`},
		{`"comm"`, `"com"`, `7:28: ` + inPolicy + `unknown match attribute "com"; did you mean "comm"?`},
		{`[0]`, `["0"]`, `7:50: ` + inPolicy + `a match on comm takes a list of numbers`},
		{`"comm", "match_vals": [0]`, `"pathlen", "match_vals": [0]`, `7:53: ` + inPolicy + `a match on pathlen takes an object with "min" or "max"`},
		{`"comm", "match_vals": [0]`, `"pathlen", "match_vals": {"min": 3, "max": 2}`, `7:53: ` + inPolicy + `min is above max`},
		{`"comm", "match_vals": [0]`, `"aspath", "match_vals": {"type": "has_any", "params": [], "max": 2}`, `7:52: ` + inPolicy + `a match on aspath takes an object`},
		{`"comm", "match_vals": [0]`, `"aspath", "match_vals": {"type": "has_any"}`, `7:52: ` + inPolicy + `a path match lacks the key "params"`},
		{`"lp", "set_type": "set", "set_val": 200}`, `"tags", "set_type": "set", "set_val": []}, {"set_attr": "tags", "set_type": "remove", "set_val": []}`, `8:71: ` + inPolicy + `two actions on tags`},
		{`"comm", "match_vals": [0]`, `"aspath", "match_vals": {"type": "regex", "params": "(a"}`, `7:80: ` + inPolicy + `cannot use this expression: missing closing )`},
		{`"comm", "match_vals": [0]`, `"aspath", "match_vals": {"type": "regex", "params": "^.{9}a"}`, `7:80: ` + inPolicy + `the automaton of this expression passes the limit of 256`},
		{`"comm", "match_vals": [0]`, `"aspath", "match_vals": {"type": "regex", "params": "é"}`, `7:80: ` + inPolicy + `an expression must be ASCII`},
		{`"comm", "match_vals": [0]`, `"aspath", "match_vals": {"type": "regex", "params": []}`, `7:80: ` + inPolicy + `regex takes an expression as text`},
		{`"comm", "match_vals": [0]`, `"aspath", "match_vals": {"type": "has_any", "params": "a"}`, `7:82: ` + inPolicy + `has_any takes a list`},
		{`"lp"`, `"weight"`, `8:28: ` + inPolicy + `unknown attribute "weight"; expected one of comm, lp`},
		{`"set",`, `"add",`, `8:15: ` + inPolicy + `the action add does not apply to lp`},
		{`200}`, `200}, {"set_attr": "lp", "set_type": "prop"}`, `8:70: ` + inPolicy + `two actions on lp`},
		{`200`, `4294967296`, `8:64: ` + inPolicy + `expected a value, a whole number from 0 to the limit of 4294967295`},
		{`"prov_cust"`, `"prov_cust", "(\"L'Aquila\", 'Rome')": "prov_cust"`, `10:66: the relationship of (L'Aquila, Rome) contradicts`},
		{`"reach-singlesrc"`, `"reach-single"`, `11:22: unknown property "reach-single"; did you mean "reach-singlesrc"?`},
		{`"reach-singlesrc", "params": {"src": "Napoli"}`, `"no-transit"`, `11:13: no-transit needs a business relationship on every edge, and (L'Aquila, Napoli) has none`},
		{`"reach-singlesrc", "params": {"src": "Napoli"}}`, `"convergence"}, "environment": {"externals": ["Napoli"]}`, `11:13: convergence cannot be checked with`},
		{`"info"`, `"parallel_links": {"('Rome', 'Napoli')": 2}, "info"`, `10:20: in parallel_links: adjacency_list has no link (Rome, Napoli)`},
		{`"info"`, `"parallel_links": {"('Rome', 'Napoli')": 0}, "info"`, `10:42: a link has at least one cable`},
		{`"info"`, `"parallel_links": {"('Rome', \"L'Aquila\")": 2, "(\"L'Aquila\", 'Rome')": 3}, "info"`, `10:49: in parallel_links: (L'Aquila, Rome) has 3 cables, but 2 in the other`},
		{"}}\n}", "}}\n} {}", `12:3: expected the end of the file after the network`},
		{"}}\n}", "}},\n}", `12:1: expected a key in double quotes`},
		{`"Rome", "L`, "\"R\xf4me\", \"L", `2:13: byte 0xf4 is not valid UTF-8`},
		{`"info": {`, `"info": {"x": ` + strings.Repeat("[", 1000), `10:216: values are nested deeper than the limit of 200`},
		{`"dest": "Rome"`, `"dest": "` + strings.Repeat("x", 2<<20) + `"`, `4:9: a string is longer than the limit`},
	} {
		_, err := acorn.Read(t.Context(), strings.NewReader(strings.Replace(goodFile, c.old, c.new, 1)), acorn.ReadOptions{Name: "net.json"})
		if err == nil || !strings.HasPrefix(err.Error(), "net.json:"+c.want) {
			t.Errorf("%.40s:\n got %v\nwant net.json:%s", c.new, err, c.want)
		}
	}
}

func TestAFileCutShortIsNeverWhole(t *testing.T) {
	for size := range len(goodFile) {
		if _, err := acorn.Read(t.Context(), strings.NewReader(goodFile[:size]), acorn.ReadOptions{}); err == nil {
			t.Errorf("the first %d bytes were accepted", size)
		}
	}
	for size := range len(goodGraph) {
		if _, err := acorn.ImportGML(t.Context(), strings.NewReader(goodGraph[:size]), acorn.ReadOptions{}); err == nil {
			t.Errorf("the first %d bytes of GML were accepted", size)
		}
	}
}

// Lines are counted even in the route maps that are recognised and not parsed.
func TestPlaceOfAnErrorInALargeFile(t *testing.T) {
	network := fatTree(t, acorn.FatTreeOptions{K: 12, Policy: "valley-free"})
	var text strings.Builder
	if err := network.Write(t.Context(), &text, network.Checks()[0], acorn.WriteOptions{}); err != nil {
		t.Fatal(err)
	}
	at := strings.LastIndex(text.String(), `"deny"`)
	before := text.String()[:at]
	want := fmt.Sprintf("input:%d:%d: policy for (179, ", strings.Count(before, "\n")+1, at-strings.LastIndex(before, "\n"))
	if _, err := acorn.Read(t.Context(), strings.NewReader(before+`"dney"`+text.String()[at+6:]), acorn.ReadOptions{}); err == nil || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestAHugeCountAllocatesNothing(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := acorn.Read(t.Context(), strings.NewReader(`{"nodes": 90000000000, "adjacency_list": {}}`), acorn.ReadOptions{})
	runtime.ReadMemStats(&after)
	if bytes := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), "limit of 10000000") || bytes > 1<<20 {
		t.Errorf("%v, after allocating %d bytes", err, bytes)
	}
}

func TestSpellingsOfOneNetwork(t *testing.T) {
	want := `{"nodes": ["a, \"b\"", "L'É"], "adjacency_list": {"a, \"b\"": ["L'É"]}, "dest": "L'É", "property": {"name": "reach-allsrc"},
		"policy": {"('a, \"b\"', \"L'É\")": [{"seq_num": 1, "result": "deny"}, {"seq_num": 2, "result": "permit"}]}}`
	clean := readText(t, want)
	for name, text := range map[string]string{
		"keys in reverse": `{"policy": {"('a, \"b\"', \"L'É\")": [{"result": "permit", "seq_num": 2}, {"result": "deny", "seq_num": 1}]},
			"property": {"params": {}, "name": "reach-allsrc"}, "dest": "L'É", "adjacency_list": {"a, \"b\"": ["L'É"]}, "nodes": ["a, \"b\"", "L'É"]}`,
		"a tuple with no space":     strings.Replace(want, `', \"L`, `',\"L`, 1),
		"escapes of JSON":           strings.ReplaceAll(want, "É", `\u00c9`),
		"escapes of Python":         strings.Replace(want, `\"L'É\")`, `'L\\'\\xc9')`, 1),
		"a neighbour twice":         strings.Replace(want, `["L'É"]}`, `["L'É", "L'É"]}`, 1),
		"actions on a deny":         strings.Replace(want, `"deny"`, `"deny", "actions": [{"set_attr": "lp", "set_type": "set", "set_val": 1}]`, 1),
		"the other protocol's cost": strings.Replace(want, `"permit"`, `"permit", "actions": [{"set_val": 9, "set_type": "set", "set_attr": "cost"}]`, 1),
	} {
		network := readText(t, text)
		if diff := cmp.Diff(spelling(t, clean, clean.Checks()[0]), spelling(t, network, network.Checks()[0])); diff != "" || text == want {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

const goodGraph = `graph [
node [ label "S&#227;o Paulo" id 1 ]
node [ id 2 label "Rio, RJ" graphics [ x 1.5 ] ]
edge [ source 1 target 2 business_rel "cust_prov" ]
]`

func TestImports(t *testing.T) {
	for _, c := range []struct {
		read          reader
		text, warning string
		routers       []string
		lastPref      uint32
	}{
		{acorn.ImportGML, goodGraph, "", []string{"São Paulo", "Rio, RJ"}, 300},
		{acorn.ImportGML, strings.Replace(goodGraph, "&#227;", "\xe3", 1), "", []string{"São Paulo", "Rio, RJ"}, 300},
		{acorn.ImportGML, strings.Replace(goodGraph, `business_rel "cust_prov"`, "", 1), "permits all routes", []string{"São Paulo", "Rio, RJ"}, 100},
		{acorn.ImportGML, strings.Replace(goodGraph, "Rio, RJ", "São Paulo", 1), "is taken", []string{"São Paulo", "São Paulo #2"}, 300},
		{acorn.ImportASRel, "# serial 1\n7|9|-1\n", "", []string{"7", "9"}, 100},
		{acorn.ImportASRel, "7\t9\t0\tbgp # tabs\n", "", []string{"7", "9"}, 200},
		{acorn.ImportASRel, "7|9|0|bgp\n9|7|0|mlp\n", "", []string{"7", "9"}, 200},
	} {
		var warnings string
		network, err := c.read(t.Context(), strings.NewReader(c.text), acorn.ReadOptions{Warn: func(m string) { warnings += m }})
		if err != nil {
			t.Fatal(err)
		}
		check := network.Checks()[0]
		check.Dest = c.routers[0]
		state, err := network.Simulate(t.Context(), check)
		if err != nil || !slices.Equal(network.Routers(), c.routers) || state.Routes[1].LocalPref != c.lastPref || !strings.Contains(warnings, c.warning) {
			t.Errorf("%q: %v, %+v, %q, %v", c.text, network.Routers(), state, warnings, err)
		}
	}
}

func TestImportErrors(t *testing.T) {
	graph := func(old, new string) string { return strings.Replace(goodGraph, old, new, 1) }
	for _, c := range []struct {
		read       reader
		text, want string
	}{
		{acorn.ImportGML, graph("cust_prov", "cust-prov"), `4:1: unknown relationship "cust-prov"; did you mean "cust_prov"?`},
		{acorn.ImportGML, graph("target 2", "target 3"), `4:1: the target of this edge is "3", but no node has that id`},
		{acorn.ImportGML, graph("id 2", "id 1"), `3:1: the id "1" is already used on line 2`},
		{acorn.ImportGML, graph("graph [", `graph [ dest "Rio RJ"`), `1:1: dest: no node is labelled "Rio RJ"; did you mean "Rio, RJ"?`},
		{acorn.ImportGML, graph("\n]", "\nnode [ id 3 ] edge [ source 3 target 1 ] ]"), `5:15: the link between 3 and São Paulo has no business_rel`},
		{acorn.ImportGML, strings.Repeat("a [ ", 999), "1:807: blocks are nested deeper than the limit of 200"},
		{acorn.ImportASRel, "1|2|-1\n2|1|-1", "2:1: the relationship of 2 and 1 contradicts an earlier one"},
		{acorn.ImportASRel, "1|2|-1\n2|3", `2:4: expected "|" after AS 3; the line may be cut short`},
		{acorn.ImportASRel, "1|2|1", `1:5: expected -1 (provider to customer) or 0 (peers), found "1"`},
		{acorn.ImportASRel, "1,2,-1", `1:1: expected an AS number, found "1,2,-1"`},
		{acorn.ImportASRel, "# nothing\n", "2:1: the file has no relationships"},
	} {
		if _, err := c.read(t.Context(), strings.NewReader(c.text), acorn.ReadOptions{Name: "f"}); err == nil || !strings.HasPrefix(err.Error(), "f:"+c.want) {
			t.Errorf("got %v\nwant f:%s", err, c.want)
		}
	}
}
