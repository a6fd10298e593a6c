package report

import (
	"encoding/xml"
	"io"
	"strings"

	"acorn-solve/acorn"
)

type junitCounts struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
}

type junitSuite struct {
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
}

type junitProblem struct {
	Type    acorn.Verdict `xml:"type,attr"`
	Message string        `xml:"message,attr"`
	Text    string        `xml:",chardata"`
}

func (c *junitCounts) count(test junitCase) {
	if c.Tests++; test.Failure != nil {
		c.Failures++
	}
	if test.Error != nil {
		c.Errors++
	}
}

// JUnit writes a suite for each file and a case for each check. An undecided
// check is an error and not skipped, so that only a proof passes a pipeline.
func (r *Report) JUnit(w io.Writer) error {
	all := struct {
		XMLName xml.Name `xml:"testsuites"`
		junitCounts
		Suites []*junitSuite `xml:"testsuite"`
	}{junitCounts: junitCounts{Name: "acorn-solve"}}
	var suite *junitSuite
	for _, e := range r.ordered() {
		if suite == nil || suite.Name != e.File {
			suite = &junitSuite{junitCounts: junitCounts{Name: e.File}}
			all.Suites = append(all.Suites, suite)
		}
		test, problem := junitCase{Name: e.Question, Class: e.File}, &junitProblem{Type: e.Verdict, Text: strings.Join(e.Lines, "\n")}
		problem.Message, _, _ = strings.Cut(problem.Text, "\n")
		switch e.Verdict {
		case acorn.Holds:
		case acorn.Violated, acorn.Diverges:
			test.Failure = problem
		default:
			test.Error = problem
		}
		suite.Cases = append(suite.Cases, test)
		suite.count(test)
		all.count(test)
	}
	text, err := xml.MarshalIndent(all, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(text)+"\n")
	}
	return err
}
