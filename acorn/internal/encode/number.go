package encode

import (
	"math"
	"slices"

	"acorn-solve/sat"
)

// ladder is a choice among a few values, in order encoding.
type ladder struct {
	values []uint32  // rising
	above  []sat.Lit // above[i] says that it is more than values[i]
}

// number is one ladder, or else bits, highest first. A bit is a ladder of 0 and
// 1, so both forms compare digit by digit. All numbers of one attribute have
// the same form.
type number struct {
	ladder
	bits []sat.Lit
}

var bitValues = []uint32{0, 1}

func (n number) exists() bool { return n.values != nil || n.bits != nil }
func (n number) digits() int  { return max(1, len(n.bits)) }

func (n number) digit(i int) ladder {
	if n.bits == nil {
		return n.ladder
	}
	return ladder{bitValues, n.bits[i : i+1]}
}

// width is the form of an attribute's numbers: a count of bits, or asLadder.
type width int

const asLadder width = -1

func (b *builder) constant(w width, value uint32) number {
	if w == asLadder {
		return number{ladder: ladder{values: []uint32{value}}}
	}
	n := number{bits: make([]sat.Lit, w)}
	for i := range n.bits {
		n.bits[i] = b.truth(value>>(len(n.bits)-1-i)&1 == 1)
	}
	return n
}

func (b *builder) newLadder(values []uint32) number {
	l := ladder{values, make([]sat.Lit, len(values)-1)}
	for i := range l.above {
		if l.above[i] = b.NewLit(); i > 0 {
			b.clause(l.above[i].Not(), l.above[i-1])
		}
	}
	return number{ladder: l}
}

// newBits leaves constant the high bits that lowest and highest share.
func (b *builder) newBits(w width, lowest, highest uint32) number {
	n := b.constant(w, lowest)
	for i := range n.bits {
		if (lowest^highest)>>(len(n.bits)-1-i) != 0 {
			n.bits[i] = b.NewLit()
		}
	}
	return n
}

func (b *builder) atLeast(l ladder, value uint32) sat.Lit {
	switch i, _ := slices.BinarySearch(l.values, value); i {
	case 0:
		return b.yes
	case len(l.values):
		return b.no
	default:
		return l.above[i-1]
	}
}

func (b *builder) exceeds(l ladder, value uint32) sat.Lit {
	if value == math.MaxUint32 {
		return b.no
	}
	return b.atLeast(l, value+1)
}

func union(x, y ladder) []uint32 {
	values := slices.Concat(x.values, y.values)
	slices.Sort(values)
	return slices.Compact(values)
}

func (b *builder) chooseNumber(condition sat.Lit, then, otherwise number) (n number) {
	for i, bit := range then.bits {
		n.bits = append(n.bits, b.choose(condition, bit, otherwise.bits[i]))
	}
	if n.bits == nil {
		n.values = union(then.ladder, otherwise.ladder)
		for _, value := range n.values[1:] {
			n.above = append(n.above, b.choose(condition, b.atLeast(then.ladder, value), b.atLeast(otherwise.ladder, value)))
		}
	}
	return n
}

// plus saturates. Bits do so at their width, which only values that no route
// has can reach, unless it is 32.
func (b *builder) plus(n number, amount uint32) number {
	if n.bits == nil {
		var values []uint32
		for _, value := range n.values {
			values = append(values, value+min(amount, math.MaxUint32-value))
		}
		values = slices.Compact(values)
		return number{ladder: ladder{values, n.above[:len(values)-1]}}
	}
	sum, carry := make([]sat.Lit, len(n.bits)), b.no
	for i := len(sum) - 1; i >= 0; i, amount = i-1, amount>>1 {
		if sum[i] = b.xor(n.bits[i], carry); amount&1 == 1 {
			sum[i], carry = sum[i].Not(), b.or(n.bits[i], carry)
		} else {
			carry = b.and(n.bits[i], carry)
		}
	}
	for i := range sum {
		sum[i] = b.or(sum[i], carry, b.truth(amount != 0))
	}
	return number{bits: sum}
}

// minus stops at zero.
func (b *builder) minus(n number, amount uint32) number {
	if n.bits != nil {
		return number{bits: negated(b.plus(number{bits: negated(n.bits)}, amount).bits)}
	}
	var values []uint32
	for _, value := range n.values {
		values = append(values, value-min(amount, value))
	}
	values = slices.Compact(values)
	return number{ladder: ladder{values, n.above[len(n.values)-len(values):]}}
}

func (n number) valueIn(model func(sat.Lit) bool) (value uint32) {
	for i := range n.digits() {
		digit, rung := n.digit(i), 0
		for rung < len(digit.above) && model(digit.above[rung]) {
			rung++
		}
		value = value<<1 | digit.values[rung]
	}
	return value
}
