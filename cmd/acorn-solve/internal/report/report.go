package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"acorn-solve/acorn"
	"acorn-solve/cmd/acorn-solve/internal/batch"
	"acorn-solve/internal/input"
)

// failed stands in for the verdict of a bad file or check.
const failed acorn.Verdict = "error"

// Report gathers the records of a run.
type Report struct {
	// Detailed keeps what HTML, DOT and JUnit need. Otherwise records are only counted.
	Detailed bool

	counts  map[acorn.Verdict]int
	total   int
	entries []entry
}

// entry is a record less its routing tables, which may be huge.
type entry struct {
	File, Description, Question string
	Verdict                     acorn.Verdict
	Level                       acorn.Level
	Lines                       []string
	Drawings                    []*drawing

	input, check int
	elapsed      time.Duration
}

// Add takes a record.
func (r *Report) Add(record *batch.Record) {
	e := entry{File: plain(record.File), Verdict: record.Verdict, input: record.Input, check: record.Check, elapsed: elapsed(record)}
	if record.Err != nil {
		e.Verdict = failed
	}
	if r.counts == nil {
		r.counts = map[acorn.Verdict]int{}
	}
	r.counts[e.Verdict]++
	r.total++
	switch {
	case !r.Detailed:
		return
	case record.Err != nil:
		e.Question, e.Lines = "not checked", []string{input.Printable(record.Err.Error())}
	default:
		e.Description, e.Question, e.Level = record.Description, question(record), record.Abstraction
		e.Lines, e.Drawings = details(record), drawings(record)
	}
	r.entries = append(r.entries, e)
}

// elapsed returns a check's time. A saved result has one only if it has statistics.
func elapsed(record *batch.Record) time.Duration {
	if record.Elapsed > 0 || record.Stats == nil {
		return record.Elapsed
	}
	var seconds float64
	for stage, spent := range record.Stats.Seconds {
		if stage != "read" {
			seconds += spent
		}
	}
	return time.Duration(seconds * float64(time.Second))
}

// ordered returns the entries as the run had them, whatever order shards came in.
func (r *Report) ordered() []entry {
	slices.SortStableFunc(r.entries, func(a, b entry) int { return cmp.Or(a.input-b.input, a.check-b.check) })
	return r.entries
}

// Total returns the number of records.
func (r *Report) Total() int { return r.total }

// Summary counts the verdicts in one line.
func (r *Report) Summary() string {
	var parts []string
	for _, verdict := range []acorn.Verdict{acorn.Holds, acorn.Violated, acorn.Diverges, acorn.Inconclusive, acorn.Unknown, failed} {
		if r.counts[verdict] > 0 {
			parts = append(parts, fmt.Sprintf("%s %d", verdict, r.counts[verdict]))
		}
	}
	return strings.TrimSuffix(counted(r.total, "result")+": "+strings.Join(parts, ", "), ": ")
}

// The exit codes of a verification.
const (
	ExitHolds     = 0
	ExitViolated  = 1
	ExitError     = 2
	ExitUndecided = 3
)

// ExitCode returns that of the gravest record.
func (r *Report) ExitCode() int {
	switch {
	case r.counts[failed] > 0:
		return ExitError
	case r.counts[acorn.Violated]+r.counts[acorn.Diverges] > 0:
		return ExitViolated
	case r.counts[acorn.Holds] < r.total:
		return ExitUndecided
	default:
		return ExitHolds
	}
}
