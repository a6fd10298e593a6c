// Package guide suggests decisions that give reachability atoms what they ask
// for: a path for a true one, and a cut for a false one. It only reads the
// theory's state, and implies nothing, so no answer depends on it.
package guide

import "acorn-solve/graphtheory/internal/dynamic"

// Search is what the theory knows of the paths from one root.
type Search struct {
	Graph     *dynamic.Graph
	Root      int32
	Reached   *dynamic.Labels       // over true edges
	Possible  *dynamic.SpanningTree // over edges that are not false
	Needed    *dynamic.Labels       // what some required path cannot avoid
	Forbidden func(node int32) bool // a false atom says the root must not reach it
}

// Request asks that a search's root reach a target or, for a cut, that it not.
type Request struct {
	Search       *Search
	Atom, Target int32
	Time         int32
	Cut          bool
}

// Decision is a value for an edge. Its Edge is [dynamic.None] if there is none to suggest.
type Decision struct {
	Edge    int32
	Present bool
}

var noDecision = Decision{Edge: dynamic.None}

func (q Request) isMet() bool {
	return q.Search.Reached.Has(q.Target) || !q.Search.Possible.Has(q.Target)
}

// opposes reports whether a false atom separates another root from either end.
func (q Request) opposes(rival *Search) bool {
	own := q.Search
	return rival != own && (own.Forbidden(rival.Root) || rival.Forbidden(own.Root) || rival.Forbidden(q.Target))
}
