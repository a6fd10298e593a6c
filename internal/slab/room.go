package slab

import (
	"errors"
	"runtime"
	"runtime/metrics"
)

// ErrNoRoom is what growth panics with if the system would refuse the memory. The
// runtime's own failure cannot be recovered from, and so cannot be explained.
var ErrNoRoom = errors.New("out of memory: this needs more than the process may have")

// arena is the unit in which the runtime asks the system for memory.
const arena = 64 << 20

func needRoom(size int) {
	if size < arena/4 || canMap(size+2*arena) {
		return
	}
	// What the runtime holds free may lie in pieces, so it counts for half.
	runtime.GC()
	if heapBytes("free")+heapBytes("released") < 2*size {
		panic(ErrNoRoom)
	}
}

// NeedHeadroom panics with ErrNoRoom unless a large heap could grow by half. It is
// for a reader, whose maps and strings grow elsewhere than here.
func NeedHeadroom() {
	if heap := heapBytes("objects"); heap > 2*arena {
		needRoom(heap / 2)
	}
}

func heapBytes(class string) int {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/" + class + ":bytes"}}
	metrics.Read(sample)
	return int(sample[0].Value.Uint64())
}
