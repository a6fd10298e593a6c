package network

import (
	"errors"
	"fmt"
	"slices"

	"acorn-solve/internal/property"
)

// Check is one question about a network.
type Check struct {
	Dest     int32
	Property Property
	Environment
}

// Environment is the range of conditions in which a property must hold.
type Environment struct {
	FailedLinks     []Link
	FailedRouters   []int32
	MaxLinkFailures int
	Externals       []int32 // sorted
	// Fragile, if not nil, lists the only links that may fail further.
	Fragile []Link
}

// Varies reports whether there is more than the base environment.
func (e *Environment) Varies() bool { return e.MaxLinkFailures > 0 || len(e.Externals) > 0 }

// Property is a kind of property and the parameters that the kind takes.
type Property struct {
	Kind      PropertyKind
	Src       int32
	Via       []int32
	Nodes     [2]int32
	Forbidden []uint32
	Max       uint32
}

// PropertyKind is a kind of property.
type PropertyKind uint8

// The kinds of property.
const (
	ReachSingleSrc PropertyKind = iota
	ReachAllSrc
	Isolation
	ValleyFree
	NoTransit
	Convergence
	Community
	Waypoint
	MaxPathLen
	Equivalence
	Origin
	Determinism
)

// PropertyNames spells each PropertyKind as files do.
var PropertyNames = property.Names

func (k PropertyKind) String() string { return PropertyNames[k] }

// ValleyComm is the community that marks a route which has been through a valley.
const ValleyComm = 3

// ParamNames lists the parameters of all properties.
var ParamNames = []string{"src", "forbidden", "via", "max", "nodes"}

// Params returns the parameters that the kind takes, all of them required.
func (k PropertyKind) Params() []string { return property.Params(k.String()) }

// CheckParams reports a parameter that is missing, or given but not taken.
func (k PropertyKind) CheckParams(given func(param string) bool) error {
	for _, param := range ParamNames {
		switch takes := slices.Contains(k.Params(), param); {
		case takes && !given(param):
			return fmt.Errorf("property %s needs the parameter %q", k, param)
		case !takes && given(param):
			return fmt.Errorf("property %s does not take the parameter %q", k, param)
		}
	}
	return nil
}

// Validate reports why a check cannot be asked of a network.
func (c *Check) Validate(n *Network) error {
	if slices.Contains(c.Externals, c.Dest) {
		return fmt.Errorf("the destination %s is also an external", n.Label(c.Dest))
	}
	if c.Property.Kind == Convergence && c.Varies() {
		return errors.New("convergence cannot be checked with max_link_failures or externals")
	}
	if c.Property.Kind == NoTransit {
		for edge, sender := range n.Senders {
			if n.Relations == nil || n.Relations[edge] == Unrelated {
				return fmt.Errorf("no-transit needs a business relationship on every edge, and (%s, %s) has none",
					n.Label(sender), n.Label(n.Receivers[edge]))
			}
		}
	}
	return nil
}

// Problem is a check laid out over its network.
type Problem struct {
	*Network
	Check
	Down     []bool // by edge: in the base environment
	External []bool // by router
	Failed   []bool
	fragile  []bool
}

// NewProblem needs a valid check.
func NewProblem(n *Network, c Check) *Problem {
	p := &Problem{Network: n, Check: c, Down: make([]bool, len(n.Senders)), External: make([]bool, n.Routers), Failed: make([]bool, n.Routers)}
	for _, router := range c.Externals {
		p.External[router] = true
	}
	for _, router := range c.FailedRouters {
		p.Failed[router] = true
		for _, arc := range slices.Concat(n.Out.At(router), n.In.At(router)) {
			p.Down[arc.Edge] = true
		}
	}
	n.MarkLinks(p.Down, c.FailedLinks)
	if c.Fragile != nil {
		p.fragile = make([]bool, len(n.Senders))
		n.MarkLinks(p.fragile, c.Fragile)
	}
	return p
}

// MarkLinks sets the entries of the links' edges.
func (n *Network) MarkLinks(byEdge []bool, links []Link) {
	for _, link := range links {
		for _, edge := range n.EdgesOf(link) {
			byEdge[edge] = true
		}
	}
}

// MayFail reports whether an edge's link can be one of the further failures.
func (p *Problem) MayFail(edge int32) bool {
	return p.MaxLinkFailures > 0 && (p.fragile == nil || p.fragile[edge])
}

// IsRoot reports whether a router takes no route from others.
func (p *Problem) IsRoot(router int32) bool { return router == p.Dest || p.External[router] }

// Conditions is one environment out of a check's range.
type Conditions struct {
	FailedLinks []Link          // beyond the base environment's
	Announced   map[int32]Route // by external; the others are silent
}

// State is a choice of routes, which may or may not be stable.
type State struct {
	Conditions
	Via []int32 // by router: the edge that its route came over, or None
}
