package dynamic

// Timed is an entry of an undo log: a node, and when it was changed.
type Timed struct{ Node, Time int32 }

// after splits a log into the entries up to a time and those after it.
func after(log []Timed, time int32) (kept, undone []Timed) {
	n := len(log)
	for n > 0 && log[n-1].Time > time {
		n--
	}
	return log[:n], log[n:]
}

// Labels is a set of nodes, each with a label, that grows and is undone.
type Labels struct {
	Of  []int32 // by node; None outside the set
	Log []Timed // the set, in the order added
}

// NewLabels returns an empty set.
func NewLabels(nodes int) Labels { return Labels{Of: Filled[int32](nodes, None)} }

// Has reports whether a node is in the set.
func (l *Labels) Has(node int32) bool { return l.Of[node] != None }

// Add takes a node that is not in the set, and a label other than None.
func (l *Labels) Add(node, label, time int32) {
	l.Of[node], l.Log = label, append(l.Log, Timed{node, time})
}

// Undo drops the nodes added after a time.
func (l *Labels) Undo(time int32) {
	var undone []Timed
	l.Log, undone = after(l.Log, time)
	for _, entry := range undone {
		l.Of[entry.Node] = None
	}
}

// Visits marks nodes for one search, and is cleared in constant time.
type Visits struct {
	stamps []uint32
	stamp  uint32
}

// Reset clears the marks, and makes room for the nodes.
func (v *Visits) Reset(nodes int) {
	if v.stamp++; len(v.stamps) < nodes || v.stamp == 0 {
		v.stamps, v.stamp = make([]uint32, nodes), 1
	}
}

// Has reports whether a node is marked.
func (v *Visits) Has(node int32) bool { return v.stamps[node] == v.stamp }

// Add marks a node.
func (v *Visits) Add(node int32) { v.stamps[node] = v.stamp }

// Filled returns n copies of a value.
func Filled[T any](n int, value T) []T {
	s := make([]T, n)
	for i := range s {
		s[i] = value
	}
	return s
}
