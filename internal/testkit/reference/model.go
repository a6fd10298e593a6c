package reference

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Answer is what a solver printed.
type Answer struct {
	Status string // "SAT", "UNSAT" or empty
	model  map[int]bool
}

// ParseAnswer reads the SAT competition's "s" and "v" lines.
func ParseAnswer(output string) Answer {
	a := Answer{model: map[int]bool{}}
	for line := range strings.Lines(output) {
		switch line = strings.TrimSpace(line); {
		case line == "s SATISFIABLE":
			a.Status = "SAT"
		case line == "s UNSATISFIABLE":
			a.Status = "UNSAT"
		case strings.HasPrefix(line, "v "):
			for field := range strings.FieldsSeq(line) {
				if literal, err := strconv.Atoi(field); err == nil && literal != 0 {
					a.model[max(literal, -literal)] = literal > 0
				}
			}
		}
	}
	return a
}

// Value is a variable's value in the model; false if it is not given.
func (a Answer) Value(variable int) bool { return a.model[variable] }

// Satisfies reports whether a clause has a true literal.
func Satisfies(value func(variable int) bool, clause []int) bool {
	return slices.ContainsFunc(clause, func(literal int) bool { return value(max(literal, -literal)) == (literal > 0) })
}

// Check reports the first clause or atom that a model gets wrong.
func (in *Instance) Check(value func(variable int) bool) error {
	for _, clause := range in.Clauses {
		if !Satisfies(value, clause) {
			return fmt.Errorf("the model falsifies the clause %v", clause)
		}
	}
	for id, g := range in.Graphs {
		concrete := g.Under(value)
		for _, a := range g.Atoms {
			if concrete.Holds(a) != value(a.Variable) {
				return fmt.Errorf("the model has the wrong value for %+v of graph %d", a, id)
			}
		}
	}
	return nil
}

// BruteForce tries every assignment. It suits about 20 variables.
func (in *Instance) BruteForce() (satisfiable bool) {
	for mask := range 1 << in.Variables {
		if in.Check(func(variable int) bool { return mask>>(variable-1)&1 == 1 }) == nil {
			return true
		}
	}
	return false
}
