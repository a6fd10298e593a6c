package slab

import "testing"

func TestGrowthKeepsTheItemsAndCopiesFewTimes(t *testing.T) {
	const count = 1 << 20 // past the size of a huge page
	var list []int32
	copies := 0
	for i := range int32(count) {
		before := cap(list)
		if list = Append(list, i); cap(list) != before {
			copies++
		}
	}
	for i, item := range Extend(list, 3*count) {
		if i < count && item != int32(i) || i >= count && item != 0 {
			t.Fatalf("item %d is %d", i, item)
		}
	}
	if copies > 20 {
		t.Errorf("%d copies", copies)
	}
}
