package main

import (
	"context"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"time"

	"acorn-solve/internal/tuning"
)

// draws makes a case's choices from bytes. Fewer and lower bytes give a simpler
// case, so one shrinker and Go's fuzzer serve every target.
type draws struct{ data []byte }

// below returns a number from 0 to n-1; 0 once the bytes run out.
func (d *draws) below(n int) int {
	if len(d.data) == 0 {
		return 0
	}
	value := int(d.data[0])
	d.data = d.data[1:]
	return value % n
}

func (d *draws) oneIn(n int) bool { return d.below(n) == n-1 }

// more continues a list whose length averages n.
func (d *draws) more(n int) bool { return d.below(n+1) != 0 }

func pick[T any](d *draws, options ...T) T { return options[d.below(len(options))] }

// deadline turns a case that hangs into a failure.
const deadline = 20 * time.Second

// context may turn on the stress that takes tiny cases through rare code.
func (d *draws) context() (context.Context, context.CancelFunc) {
	return context.WithTimeout(tuning.With(context.Background(), tuning.Settings{Stress: d.below(3) != 0}), deadline)
}

func seededData(seed uint64) []byte {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], seed)
	data := make([]byte, 1500)
	_, _ = rand.NewChaCha8(key).Read(data) // it never fails
	return data
}

// shrink drops and lowers bytes while the case still fails.
func shrink(data []byte, fails func([]byte) bool) []byte {
	const patience = time.Minute
	end, progress := time.Now().Add(patience), true
	adopt := func(smaller []byte) bool {
		if time.Now().After(end) || !fails(smaller) {
			return false
		}
		data, progress = smaller, true
		return true
	}
	for progress {
		progress = false
		for _, size := range []int{512, 128, 32, 12, 9, 8, 7, 6, 5, 4, 3, 2, 1} {
			for end := len(data); end >= size; end = min(end, len(data)) {
				if !adopt(slices.Concat(data[:end-size], data[end:])) {
					end -= max(1, size/8)
				}
			}
		}
		for i := range data {
			for _, lower := range []byte{0, 1, data[i] / 2} {
				if lower < data[i] {
					adopt(slices.Concat(data[:i], []byte{lower}, data[i+1:]))
				}
			}
		}
	}
	return data
}
