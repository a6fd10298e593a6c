package sat

import "strconv"

// Var is a Boolean variable. A solver numbers its variables from 1.
type Var int32

// Lit is a variable or its negation. The zero Lit is no literal.
type Lit int32

// Lit returns the literal that is true when v is.
func (v Var) Lit() Lit { return Lit(v << 1) }

// Var returns the variable of l.
func (l Lit) Var() Var { return Var(l >> 1) }

// Not returns the negation of l.
func (l Lit) Not() Lit { return l ^ 1 }

// Negated reports whether l is the negation of its variable.
func (l Lit) Negated() bool { return l&1 != 0 }

// Int returns l as DIMACS writes it: the variable, negative if negated.
func (l Lit) Int() int {
	if l.Negated() {
		return -int(l.Var())
	}
	return int(l.Var())
}

// String returns l as DIMACS writes it.
func (l Lit) String() string { return strconv.Itoa(l.Int()) }

// truth is a value under a partial assignment. Negation is arithmetic.
type truth = int8

const (
	isFalse    truth = -1
	unassigned truth = 0
	isTrue     truth = 1
)

// polarity is the value that l's variable has when l is true.
func (l Lit) polarity() truth { return 1 - 2*truth(l&1) }

// withPolarity is the literal that is true when v has the given value.
func (v Var) withPolarity(value truth) Lit {
	if value < 0 {
		return v.Lit().Not()
	}
	return v.Lit()
}
