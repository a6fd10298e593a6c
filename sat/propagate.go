package sat

import (
	"math"
	"unsafe"
)

// propagate assigns every literal that the clauses force, and returns a
// falsified clause or noClause.
//
// A clause watches its first two literals. While neither is false it cannot
// force anything, so only the watches of a newly false literal need a visit,
// and backtracking costs nothing. The search spends most of its time here.
func (s *Solver) propagate() clauseRef { return s.propagateUntil(math.MaxInt64) }

// propagateUntil is propagate, but stops short at a tick.
func (s *Solver) propagateUntil(lastTick int64) clauseRef {
	conflict, first := noClause, s.head
	for conflict == noClause && s.head < len(s.trail) && s.ticks <= lastTick {
		falsified := s.trail[s.head].Not()
		s.head++
		list := &s.watches.lists[falsified]
		if list.size == 0 {
			continue
		}
		if int(list.size) > len(s.watches.moved) {
			s.watches.moved = make([]moved, 2*list.size)
		}
		var movedCount int
		conflict, movedCount = s.visitWatches(falsified, list)
		for _, m := range s.watches.moved[:movedCount] {
			// By hand, since the compiler will not inline push.
			target := &s.watches.lists[m.lit]
			if target.size == target.capacity {
				s.watches.grow(target)
			}
			s.watches.pool[target.start+target.size] = m.watch
			target.size++
		}
		s.ticks += int64(movedCount) + int64(list.size>>4)
	}
	s.stats.Propagations += int64(s.head - first)
	s.ticks += int64(s.head - first)
	return conflict
}

// visitWatches handles the clauses that watch a newly false literal. Watches
// that move to another literal are left in s.watches.moved: with no call and no
// bounds check in the loop, its variables stay in registers.
func (s *Solver) visitWatches(falsified Lit, list *watchList) (conflict clauseRef, movedCount int) {
	values := unsafe.SliceData(s.values)
	watches := at(unsafe.SliceData(s.watches.pool), int(list.start))
	read, write, end := 0, 0, int(list.size)
	for read < end {
		w := *at(watches, read)
		*at(watches, write) = w
		read++
		write++
		blockerValue := *at(values, int(w.blocker))
		if blockerValue > 0 {
			continue
		}
		if w.clause == noClause {
			if blockerValue < 0 {
				conflict = binaryConflict
				s.clauses.words[binaryConflict+headerWords] = falsified
				s.clauses.words[binaryConflict+headerWords+1] = w.blocker
				break
			}
			s.assignUnchecked(values, w.blocker, binaryReason(falsified))
			continue
		}

		s.ticks++
		header := at(unsafe.SliceData(s.clauses.words), int(w.clause))
		lits := at(header, headerWords)
		other := *lits ^ *at(lits, 1) ^ falsified
		if *at(values, int(other)) > 0 {
			at(watches, write-1).blocker = other
			continue
		}

		// Resuming where the last search ended keeps long clauses linear.
		cursor, size := int(*at(header, cursorWord)), int(*at(header, sizeWord))
		k := cursor
		for k < size && *at(values, int(*at(lits, k))) < 0 {
			k++
		}
		if k == size {
			for k = 2; k < cursor && *at(values, int(*at(lits, k))) < 0; {
				k++
			}
			if k == cursor {
				if *at(values, int(other)) < 0 {
					conflict = w.clause
					break
				}
				s.assignUnchecked(values, other, reason(w.clause))
				continue
			}
		}
		*at(header, cursorWord) = Lit(k)
		replacement := *at(lits, k)
		if *at(values, int(replacement)) > 0 {
			at(watches, write-1).blocker = replacement
			continue
		}
		*lits, *at(lits, 1), *at(lits, k) = other, replacement, falsified
		*at(unsafe.SliceData(s.watches.moved), movedCount) = moved{replacement, watch{other, w.clause}}
		movedCount++
		write--
	}
	for ; read < end; read, write = read+1, write+1 {
		*at(watches, write) = *at(watches, read)
	}
	list.size = uint32(write)
	return conflict, movedCount
}

// assignUnchecked is assign without bounds checks.
func (s *Solver) assignUnchecked(values *truth, l Lit, why reason) {
	*(*truth)(unsafe.Add(unsafe.Pointer(values), l)) = isTrue
	*(*truth)(unsafe.Add(unsafe.Pointer(values), l^1)) = isFalse
	s.assigned[l>>1] = assignment{int32(len(s.levels) - 1), why}
	n := len(s.trail)
	s.trail = s.trail[:n+1]
	s.trail[n] = l
}
