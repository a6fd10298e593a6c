package slab

import "syscall"

// adviseHugePages spares a large array most of its page faults and TLB misses.
// It is only advice, so a refusal does not matter.
func adviseHugePages(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }

// canMap asks the system for memory as the runtime would, and gives it back untouched.
func canMap(size int) bool {
	region, err := syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	return err == nil && syscall.Munmap(region) == nil
}
