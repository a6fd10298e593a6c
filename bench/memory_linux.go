package main

import (
	"os"
	"runtime/debug"
	"syscall"
)

func peakMegabytes(state *os.ProcessState) float64 {
	if usage, ok := state.SysUsage().(*syscall.Rusage); ok {
		return float64(usage.Maxrss) / 1024
	}
	return 0
}

// forgetOwnPeak shrinks this process, whose peak Linux passes on to a child.
func forgetOwnPeak() {
	const resetPeak = "5"
	debug.FreeOSMemory()
	_ = os.WriteFile("/proc/self/clear_refs", []byte(resetPeak), 0)
}
