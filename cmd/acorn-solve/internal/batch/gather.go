package batch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"acorn-solve/acorn"
	"acorn-solve/internal/input"
	"acorn-solve/internal/slab"
)

// Gatherer reads the saved results of a run's shards, and notices what they lack.
type Gatherer struct {
	inputs int
	files  map[int]*gathered // by Record.Input
}

type gathered struct {
	name   string
	checks int
	seen   map[int]bool
}

var verdicts = []acorn.Verdict{acorn.Holds, acorn.Violated, acorn.Inconclusive, acorn.Diverges, acorn.Unknown}

// Read hands on each record of a file of JSON lines.
func (g *Gatherer) Read(ctx context.Context, name string, r io.Reader, each func(Record)) error {
	return input.Parse(ctx, name, r, func(source *input.Source) {
		var line []byte
		for source.SkipSpace() != input.End {
			at := source.Position()
			for line = line[:0]; !input.IsLineEnd(source.Peek()); source.Pos++ {
				// A state of many routers makes a long line, but only an object can be one.
				if line = slab.Append(line, source.Text[source.Pos]); line[0] != '{' {
					break
				}
			}
			var record Record
			if err := json.Unmarshal(line, &record); err != nil {
				source.Failf(at, "this line is not a result of verify --json: %s", whyNot(line, err))
			}
			if err := g.add(record); err != nil {
				source.Failf(at, "%w", err)
			}
			each(record)
		}
	})
}

// whyNot words a decoder's error without the names of Go's types.
func whyNot(line []byte, err error) string {
	mistyped := new(json.UnmarshalTypeError)
	switch {
	case line[0] != '{':
		return "it is not a JSON object"
	case !json.Valid(line):
		return "it is cut short or damaged; a result takes one line"
	case errors.As(err, &mistyped):
		return fmt.Sprintf("its field %s has the wrong type", input.Quote(mistyped.Field[strings.LastIndexByte(mistyped.Field, '.')+1:]))
	}
	return input.Printable(err.Error())
}

func (g *Gatherer) add(r Record) error {
	if !slices.Contains(verdicts, r.Verdict) || r.Input < 1 || r.Input > r.Inputs || r.Check < min(1, r.Checks) || r.Check > r.Checks {
		return fmt.Errorf("this line is not a result of verify --json: it lacks a verdict or its place in the run")
	}
	if g.files == nil {
		g.inputs, g.files = r.Inputs, map[int]*gathered{}
	}
	file := g.files[r.Input]
	if file == nil {
		file = &gathered{name: r.File, seen: map[int]bool{}}
		g.files[r.Input] = file
	}
	if file.checks == 0 {
		file.checks = r.Checks
	}
	switch {
	case r.Inputs != g.inputs || r.File != file.name || r.Checks != 0 && r.Checks != file.checks:
		return fmt.Errorf("this result for %s is from a different run than those before it", input.Printable(r.File))
	case file.seen[r.Check]:
		return fmt.Errorf("check %d of %s is given twice", r.Check, input.Printable(r.File))
	case r.Check > 0:
		file.seen[r.Check] = true
	}
	return nil
}

// Missing describes each part of the run that has no result.
func (g *Gatherer) Missing() (gaps []error) {
	if g.files == nil {
		return []error{fmt.Errorf("there are no results")}
	}
	if absent := g.inputs - len(g.files); absent > 0 {
		first := 1
		for g.files[first] != nil {
			first++
		}
		gaps = append(gaps, fmt.Errorf("%d of the run's %d files have no results, number %d among them: a shard is missing, or the file was bad",
			absent, g.inputs, first))
	}
	for _, index := range slices.Sorted(maps.Keys(g.files)) {
		if file := g.files[index]; len(file.seen) < file.checks {
			first := 1
			for file.seen[first] {
				first++
			}
			gaps = append(gaps, fmt.Errorf("%s: %d of %d checks have no result, number %d among them: a shard is missing or was cut short",
				input.Printable(file.name), file.checks-len(file.seen), file.checks, first))
		}
	}
	return gaps
}
