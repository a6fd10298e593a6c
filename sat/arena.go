package sat

import (
	"math"

	"acorn-solve/internal/slab"
)

// arena holds all clauses of three or more literals back to back, each as a
// short header and its literals. A visit costs one cache miss, and Go's garbage
// collector sees a single object with no pointers.
type arena struct {
	words []Lit
	waste int // words in garbage clauses
}

// clauseRef is a clause's offset in the arena.
type clauseRef int32

// The words of a clause.
const (
	flagsWord  = iota
	cursorWord // where the last search for a new watch ended
	sizeWord
	headerWords
)

// The flags word: these bits, then the age, then the glue.
const (
	learnt      = 1 << iota // implied by the others, so it may be forgotten
	garbage                 // to be dropped by the next collection
	keepInProof             // garbage, but the proof must not delete it
	vivified                // tried in the current round of vivification
	locked                  // the reason of an assignment, during reduce and collect

	ageShift  = iota
	maxAge    = 31
	glueShift = ageShift + 5
	maxGlue   = 1<<20 - 1
)

const (
	noClause clauseRef = 0
	// binaryConflict is a slot in which propagate reports a falsified binary
	// clause, since those live in the watch lists alone.
	binaryConflict clauseRef = 1
	firstClause              = binaryConflict + headerWords + 2
)

func newArena() arena {
	a := arena{words: make([]Lit, firstClause)}
	a.words[binaryConflict+sizeWord] = 2
	return a
}

func (a *arena) add(lits []Lit, flags Lit, glue int) clauseRef {
	if len(a.words)+headerWords+len(lits) > math.MaxInt32 {
		panic("sat: the clauses exceed 8 GiB")
	}
	c := clauseRef(len(a.words))
	a.words = slab.Reserve(a.words, headerWords+len(lits))
	a.words = append(a.words, flags|Lit(min(glue, maxGlue))<<glueShift, 2, Lit(len(lits)))
	a.words = append(a.words, lits...)
	if flags&garbage != 0 {
		a.waste += headerWords + len(lits)
	}
	return c
}

func (a *arena) size(c clauseRef) int { return int(a.words[c+sizeWord]) }

func (a *arena) lits(c clauseRef) []Lit {
	start := int(c) + headerWords
	return a.words[start : start+a.size(c)]
}

func (a *arena) end() clauseRef             { return clauseRef(len(a.words)) }
func (a *arena) next(c clauseRef) clauseRef { return c + headerWords + clauseRef(a.size(c)) }

// is reports whether c has any of the flags.
func (a *arena) is(c clauseRef, flags Lit) bool { return a.words[c]&flags != 0 }
func (a *arena) set(c clauseRef, flags Lit)     { a.words[c] |= flags }
func (a *arena) unset(c clauseRef, flags Lit)   { a.words[c] &^= flags }

// glue is the fewest decision levels that a learnt clause has been seen to span.
func (a *arena) glue(c clauseRef) int { return int(a.words[c] >> glueShift) }

func (a *arena) setGlue(c clauseRef, glue int) {
	a.words[c] = a.words[c]&(1<<glueShift-1) | Lit(glue)<<glueShift
}

// age counts the reductions since c last took part in a conflict.
func (a *arena) age(c clauseRef) int { return int(a.words[c]>>ageShift) & maxAge }

func (a *arena) setAge(c clauseRef, age int) {
	a.words[c] = a.words[c]&^(maxAge<<ageShift) | Lit(age)<<ageShift
}

// discard marks c as garbage. It stays watched, and true, until collected.
func (a *arena) discard(c clauseRef) {
	if !a.is(c, garbage) {
		a.set(c, garbage)
		a.waste += headerWords + a.size(c)
	}
}
