package store

import (
	"math"

	"acorn-solve/internal/slab"
)

// Arena holds all clauses of three or more literals back to back, each as a
// short header and its literals. A visit costs one cache miss, and Go's garbage
// collector sees a single object with no pointers.
type Arena struct {
	Words []Lit
	Waste int // words in garbage clauses
}

// Ref is a clause's offset in the arena.
type Ref int32

// The words of a clause.
const (
	flagsWord  = iota
	CursorWord // where the last search for a new watch ended
	SizeWord
	HeaderWords
)

// The flags word: these bits, then the age, then the glue.
const (
	Learnt      = 1 << iota // implied by the others, so it may be forgotten
	Garbage                 // to be dropped by the next collection
	KeepInProof             // garbage, but the proof must not delete it
	Locked                  // the reason of an assignment, during reduce and collect

	ageShift  = iota
	MaxAge    = 31
	glueShift = ageShift + 5
	maxGlue   = 1<<20 - 1
)

// The references with a fixed meaning.
const (
	NoClause Ref = 0
	// BinaryConflict is a slot in which propagate reports a falsified binary
	// clause, since those live in the watch lists alone.
	BinaryConflict Ref = 1
	FirstClause        = BinaryConflict + HeaderWords + 2
)

// NewArena returns an arena with no clauses.
func NewArena() Arena {
	a := Arena{Words: make([]Lit, FirstClause)}
	a.Words[BinaryConflict+SizeWord] = 2
	return a
}

// Add copies a clause in, without watching it.
func (a *Arena) Add(lits []Lit, flags Lit, glue int) Ref {
	if len(a.Words)+HeaderWords+len(lits) > math.MaxInt32 {
		panic("sat: the clauses exceed 8 GiB")
	}
	c := Ref(len(a.Words))
	a.Words = slab.ReserveSparingly(a.Words, HeaderWords+len(lits))
	a.Words = append(a.Words, flags|Lit(min(glue, maxGlue))<<glueShift, 2, Lit(len(lits)))
	a.Words = append(a.Words, lits...)
	if flags&Garbage != 0 {
		a.Waste += HeaderWords + len(lits)
	}
	return c
}

// Size is the number of literals in c.
func (a *Arena) Size(c Ref) int { return int(a.Words[c+SizeWord]) }

// Lits returns the literals of c, in place.
func (a *Arena) Lits(c Ref) []Lit {
	start := int(c) + HeaderWords
	return a.Words[start : start+a.Size(c)]
}

// End is where the next clause will go.
func (a *Arena) End() Ref { return Ref(len(a.Words)) }

// Next is the clause after c, or End.
func (a *Arena) Next(c Ref) Ref { return c + HeaderWords + Ref(a.Size(c)) }

// Is reports whether c has any of the flags.
func (a *Arena) Is(c Ref, flags Lit) bool { return a.Words[c]&flags != 0 }

// Set turns flags on.
func (a *Arena) Set(c Ref, flags Lit) { a.Words[c] |= flags }

// Unset turns flags off.
func (a *Arena) Unset(c Ref, flags Lit) { a.Words[c] &^= flags }

// Glue is the fewest decision levels that a learnt clause has been seen to span.
func (a *Arena) Glue(c Ref) int { return int(a.Words[c] >> glueShift) }

// SetGlue changes what Glue returns.
func (a *Arena) SetGlue(c Ref, glue int) {
	a.Words[c] = a.Words[c]&(1<<glueShift-1) | Lit(glue)<<glueShift
}

// Age counts the reductions since c last took part in a conflict.
func (a *Arena) Age(c Ref) int { return int(a.Words[c]>>ageShift) & MaxAge }

// SetAge changes what Age returns.
func (a *Arena) SetAge(c Ref, age int) {
	a.Words[c] = a.Words[c]&^(MaxAge<<ageShift) | Lit(age)<<ageShift
}

// Discard marks c as garbage. It stays watched, and true, until collected.
func (a *Arena) Discard(c Ref) {
	if !a.Is(c, Garbage) {
		a.Set(c, Garbage)
		a.Waste += HeaderWords + a.Size(c)
	}
}
