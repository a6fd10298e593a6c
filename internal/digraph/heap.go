package digraph

// Heap is a priority queue of nodes, least key first. It has no decrease-key:
// push a node again, and skip the stale entry when it comes out.
type Heap struct{ entries []heapEntry }

type heapEntry struct {
	key  int64
	node int32
}

// Len returns the number of entries.
func (h *Heap) Len() int { return len(h.entries) }

// LeastKey needs a heap that is not empty.
func (h *Heap) LeastKey() int64 { return h.entries[0].key }

// Clear drops every entry.
func (h *Heap) Clear() { h.entries = h.entries[:0] }

// Push adds an entry.
func (h *Heap) Push(node int32, key int64) {
	h.entries = append(h.entries, heapEntry{})
	entries, i := h.entries, len(h.entries)-1
	for ; i > 0 && entries[(i-1)/2].key > key; i = (i - 1) / 2 {
		entries[i] = entries[(i-1)/2]
	}
	entries[i] = heapEntry{key, node}
}

// Pop removes an entry with the least key.
func (h *Heap) Pop() (node int32, key int64) {
	entries, size := h.entries, len(h.entries)-1
	top, last, i := entries[0], entries[size], 0
	for child := 1; child < size; child = 2*i + 1 {
		if child+1 < size && entries[child+1].key < entries[child].key {
			child++
		}
		if entries[child].key >= last.key {
			break
		}
		entries[i], i = entries[child], child
	}
	entries[i], h.entries = last, entries[:size]
	return top.node, top.key
}
