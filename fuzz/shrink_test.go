package main

import (
	"slices"
	"testing"
)

func TestShrinkingFindsTheLeastCaseThatFails(t *testing.T) {
	fails := func(data []byte) bool { return slices.ContainsFunc(data, func(b byte) bool { return b >= 25 }) }
	if got := shrink([]byte{7, 3, 200, 9}, fails); !slices.Equal(got, []byte{25}) {
		t.Errorf("got %d", got)
	}
}
