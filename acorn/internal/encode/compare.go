package encode

import (
	"math/bits"
	"slices"

	"acorn-solve/sat"
)

// noLess requires x >= y under a condition.
func (b *builder) noLess(condition sat.Lit, x, y ladder) {
	previous := b.yes
	for _, value := range y.values {
		// A higher value with the same consequence adds nothing.
		if needed := b.atLeast(x, value); needed != previous {
			b.clause(condition.Not(), b.atLeast(y, value).Not(), needed)
			previous = needed
		}
	}
}

func (b *builder) requireEqual(condition sat.Lit, x, y number) {
	for i := range x.digits() {
		b.noLess(condition, x.digit(i), y.digit(i))
		b.noLess(condition, y.digit(i), x.digit(i))
	}
}

// requireAtLeast requires x >= y under a condition, and returns a literal that
// is true if the condition holds and they are equal. If wantTie is not set, that
// literal is of no use.
func (b *builder) requireAtLeast(condition sat.Lit, x, y number, wantTie bool) (tie sat.Lit) {
	var ties []term
	for i := 0; i < x.digits() && condition != b.no; i++ {
		high, low := x.digit(i), y.digit(i)
		if b.noLess(condition, high, low); !wantTie && i == x.digits()-1 {
			break
		}
		ties = ties[:0]
		for _, value := range low.values {
			if _, shared := slices.BinarySearch(high.values, value); shared {
				ties = append(ties, term{condition, b.atLeast(low, value), b.exceeds(high, value).Not()})
			}
		}
		condition = b.impliedBy(ties...)
	}
	return condition
}

func (b *builder) differ(x, y number) sat.Lit {
	var differences []sat.Lit
	for i := range x.digits() {
		for _, value := range union(x.digit(i), y.digit(i)) {
			differences = append(differences, b.xor(b.atLeast(x.digit(i), value), b.atLeast(y.digit(i), value)))
		}
	}
	return b.or(differences...)
}

// among says that n is one of the sorted values.
func (b *builder) among(n number, values []uint32) sat.Lit {
	var ways []sat.Lit
	if n.bits != nil {
		for _, value := range values {
			if bits.Len32(value) <= len(n.bits) {
				ways = append(ways, b.differ(n, b.constant(width(len(n.bits)), value)).Not())
			}
		}
		return b.or(ways...)
	}
	wanted := func(i int) bool {
		_, found := slices.BinarySearch(values, n.values[i])
		return found
	}
	for first := 0; first < len(n.values); first++ {
		if !wanted(first) {
			continue
		}
		last := first
		for last+1 < len(n.values) && wanted(last+1) {
			last++
		}
		ways = append(ways, b.and(b.atLeast(n.ladder, n.values[first]), b.exceeds(n.ladder, n.values[last]).Not()))
		first = last
	}
	return b.or(ways...)
}

func (b *builder) moreThan(n number, value uint32) sat.Lit {
	if n.bits == nil {
		return b.exceeds(n.ladder, value)
	}
	more := b.no
	for i := len(n.bits) - 1; i >= 0; i, value = i-1, value>>1 {
		if value&1 == 1 {
			more = b.and(n.bits[i], more)
		} else {
			more = b.or(n.bits[i], more)
		}
	}
	return b.and(more, b.truth(value == 0))
}
