//go:build !linux

package slab

func adviseHugePages([]byte) {}

func canMap(int) bool { return true }
