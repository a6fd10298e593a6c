package report

import (
	"bytes"
	"encoding/xml"
	"errors"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"acorn-solve/acorn"
	"acorn-solve/cmd/acorn-solve/internal/batch"
)

func TestTheGravestRecordGivesTheExitCode(t *testing.T) {
	var results Report
	for _, step := range []struct {
		verdict acorn.Verdict
		err     error
		want    int
	}{
		{acorn.Holds, nil, 0}, {acorn.Inconclusive, nil, 3}, {acorn.Holds, nil, 3}, {acorn.Diverges, nil, 1}, {acorn.Unknown, nil, 1},
		{"", errors.New("bad file"), 2}, {acorn.Violated, nil, 2},
	} {
		if results.Add(&batch.Record{Result: acorn.Result{Verdict: step.verdict}, Err: step.err}); results.ExitCode() != step.want {
			t.Errorf("%s: exit %d", results.Summary(), results.ExitCode())
		}
	}
}

func TestJUnitCasesHaveTheirOwnNamesAndTimes(t *testing.T) {
	results := Report{Detailed: true}
	saved := acorn.Result{Stats: &acorn.Stats{Seconds: map[string]float64{"read": 9, "encode": 0.25, "solve": 0.5}}}
	results.Add(&batch.Record{File: "nets/a.json", Input: 1, Elapsed: 1500 * time.Millisecond})
	results.Add(&batch.Record{File: "b.json.gz", Input: 2, Result: saved})
	results.Add(&batch.Record{File: "nets/a.json", Input: 3, Elapsed: time.Microsecond})
	type element struct {
		Name   string    `xml:"name,attr"`
		Class  string    `xml:"classname,attr"`
		Time   string    `xml:"time,attr"`
		Inside []element `xml:",any"`
	}
	var text bytes.Buffer
	var got element
	if err := errors.Join(results.JUnit(&text), xml.Unmarshal(text.Bytes(), &got)); err != nil {
		t.Fatal(err)
	}
	problem := []element{{}}
	want := element{"acorn-solve", "", "2.251", []element{
		{"nets/a.json", "", "1.501", []element{{"not read", "nets/a_json", "1.500", problem}, {"not read #2", "nets/a_json", "0.001", problem}}},
		{"b.json.gz", "", "0.750", []element{{"not read", "b_json_gz", "0.750", problem}}},
	}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
