package slab

import "syscall"

// adviseHugePages spares a large array most of its page faults and TLB misses.
// It is only advice, so a refusal does not matter.
func adviseHugePages(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }
