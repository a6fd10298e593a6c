package sat

import "unsafe"

// reserve returns s with room for n more elements. It doubles, where append
// grows a large slice by a quarter and so copies it many times over.
func reserve[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	grown := make([]T, len(s), max(2*cap(s), len(s)+n, 16))
	copy(grown, s)
	return grown
}

// extend lengthens s by n elements, which are zero if s never shrank.
func extend[T any](s []T, n int) []T { return reserve(s, n)[:len(s)+n] }

// at is &slice[i] without the bounds check, where base is &slice[0]. Only
// propagate uses it; the race detector's pointer checks cover it in the tests.
func at[T any](base *T, i int) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(base), uintptr(i)*unsafe.Sizeof(*base)))
}

// carve returns empty lists with the given capacities, cut from one allocation.
func carve[T any](sizes []int32) [][]T {
	total := 0
	for _, size := range sizes {
		total += int(size)
	}
	slab, lists := make([]T, total), make([][]T, len(sizes))
	for i, size := range sizes {
		lists[i], slab = slab[:0:size], slab[size:]
	}
	return lists
}
