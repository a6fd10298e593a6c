package main

import (
	"context"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/google/go-cmp/cmp"

	"acorn-solve/internal/testkit/corpus"
)

// awkward would be markup, a DOT statement or a terminal command if it were not kept as text.
const awkward = `<b id=x>"];\N&amp;</svg>]]>`

func writeReports(t *testing.T) (folder string, got outcome) {
	folder = t.TempDir()
	name, _ := json.Marshal(awkward)
	network := fmt.Sprintf(`{"description": %[1]s, "nodes": ["a", %[1]s, "bell\u0007\u001b[2J"], "adjacency_list": {"a": [%[1]s]}, "dest": "a",
		"property": {"name": "reach-allsrc"}, "environment": {"failed_links": [["a", %[1]s]]}}`, name)
	if err := os.WriteFile(filepath.Join(folder, "odd.json"), []byte(network), 0o666); err != nil {
		t.Fatal(err)
	}
	return folder, shell(t, folder, "acorn-solve generate fattree --k 20 --policy valley-free-buggy --route-maps -o big.json; "+
		"acorn-solve odd.json big.json missing.json "+example("diamond.json")+" --report r.html --dot r.dot --junit r.xml")
}

func TestTextAndJUnit(t *testing.T) {
	folder, got := writeReports(t)
	if got.Code != 2 || strings.ContainsAny(got.Stdout, "\a\x1b") || strings.Count(got.Stdout, "\n") > 40 {
		t.Errorf("got %+v", got)
	}
	var suites struct {
		Tests    int      `xml:"tests,attr"`
		Errors   int      `xml:"errors,attr"`
		Failures []string `xml:"testsuite>testcase>failure"`
	}
	if err := xml.Unmarshal(contents(t, filepath.Join(folder, "r.xml")), &suites); err != nil ||
		suites.Tests != 4 || suites.Errors != 1 || len(suites.Failures) != 2 || !strings.Contains(suites.Failures[0], awkward) {
		t.Errorf("%+v, %v", suites, err)
	}
}

func TestGraphvizDrawsNamesAsText(t *testing.T) {
	corpus.Need(t, "dot")
	folder, _ := writeReports(t)
	drawn := shell(t, folder, "dot -Tsvg r.dot")
	var picture struct {
		Texts []string `xml:"g>g>text"`
	}
	if err := xml.Unmarshal([]byte(drawn.Stdout), &picture); err != nil || drawn.Stderr != "" ||
		!slices.Contains(picture.Texts, awkward) || !slices.Contains(picture.Texts, "rule 20 denies") {
		t.Errorf("%q, %v, %s", picture.Texts, err, drawn.Stderr)
	}
}

func TestPageInChromium(t *testing.T) {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(corpus.Need(t, "chromium")), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	folder, _ := writeReports(t)
	browser, stop := chromedp.NewExecAllocator(context.Background(), options...)
	defer stop()
	tab, closeTab := chromedp.NewContext(browser)
	defer closeTab()
	type page struct {
		Verdicts, Labels            []string
		Nodes                       []int
		Injected, Fetched, Overlaps int
		Description                 string
	}
	const inspect = `(() => {
		const all = (selector, root = document) => [...root.querySelectorAll(selector)];
		const boxes = all('.node rect').map(r => r.getBoundingClientRect());
		const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
		return {
			Verdicts: all('td.verdict').map(e => e.textContent), Labels: [...new Set(all('text.edge').map(e => e.textContent))],
			Nodes: all('figure').map(f => all('.node', f).length), Injected: all('b, script').length,
			Fetched: performance.getEntriesByType('resource').length, Description: all('section p')[0].textContent,
			Overlaps: boxes.filter(a => !a.width || boxes.some(b => meet(a, b))).length,
		};
	})()`
	if err := chromedp.Do(tab, chromedp.Navigate("file://"+filepath.Join(folder, "r.html"))); err != nil {
		t.Fatal(err)
	}
	got, err := chromedp.Run(tab, chromedp.Evaluate[page](inspect))
	if err != nil {
		t.Fatal(err)
	}
	want := page{
		Verdicts: []string{"violated", "violated", "error", "holds"}, Labels: []string{"link down", "rule 10", "3 hops", "rule 20 denies"},
		Nodes: []int{3, 9}, Description: "odd.json: " + awkward,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
