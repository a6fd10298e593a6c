// Package questions makes questions about failures that the engine has not seen:
// known ones under another numbering, and fresh ones on maps like an ISP's. Its
// reference for OSPF shares no code with the product.
package questions

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// Question is an IR file with numbered routers, named route maps and one property.
type Question struct {
	Description string                     `json:"description"`
	Protocol    string                     `json:"protocol,omitempty"`
	Nodes       int                        `json:"nodes"`
	Adjacency   map[int][]int              `json:"adjacency_list"`
	Dest        int                        `json:"dest"`
	Property    Property                   `json:"property"`
	Environment Environment                `json:"environment"`
	RouteMaps   map[string]json.RawMessage `json:"route_maps"`
	Policy      map[Edge]string            `json:"policy"`
	Info        struct{}                   `json:"info"`
}

// Property is a property and its parameters.
type Property struct {
	Name   string `json:"name"`
	Params Params `json:"params"`
}

// Params are the parameters that these questions use.
type Params struct {
	Src *int  `json:"src,omitempty"`
	Via []int `json:"via,omitempty"`
	Max *int  `json:"max,omitempty"`
}

// Environment is the budgets of failures, and the externals.
type Environment struct {
	Links     int   `json:"max_link_failures,omitempty"`
	Routers   int   `json:"max_node_failures,omitempty"`
	Externals []int `json:"externals,omitempty"`
}

// Edge is a sender and a receiver.
type Edge [2]int

// MarshalText spells an edge as a key of the policy.
func (e Edge) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "(%d, %d)", e[0], e[1]), nil }

// UnmarshalText reads a key of the policy.
func (e *Edge) UnmarshalText(text []byte) error {
	_, err := fmt.Sscanf(string(text), "(%d, %d)", &e[0], &e[1])
	return err
}

func (e Edge) reversed() Edge { return Edge{e[1], e[0]} }

// Parse refuses any key that Renumbered would not know how to treat.
func Parse(text string) (*Question, error) {
	q, decoder := &Question{}, json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(q); err != nil {
		return nil, err
	}
	for name, rules := range q.RouteMaps {
		if strings.Contains(string(rules), `"aspath"`) {
			return nil, fmt.Errorf("the route map %s names routers", name)
		}
	}
	return q, nil
}

// Renumbered gives the routers, their neighbours and their policies another
// order. Ties go to the lowest number, so an answer that rests on one may change.
// With externals, the source's own ties go as before: a hijack often just ties there.
func (q *Question) Renumbered(random *rand.Rand) *Question {
	number := random.Perm(q.Nodes)
	if src := q.Property.Params.Src; src != nil && len(q.Environment.Externals) > 0 {
		keepOrder(number, q.Adjacency[*src])
	}
	all := func(routers []int) []int {
		renumbered := make([]int, len(routers))
		for i, place := range random.Perm(len(routers)) {
			renumbered[place] = number[routers[i]]
		}
		return renumbered
	}
	r := *q
	r.Dest, r.Adjacency, r.Policy = number[q.Dest], map[int][]int{}, map[Edge]string{}
	for _, router := range slices.Sorted(maps.Keys(q.Adjacency)) {
		r.Adjacency[number[router]] = all(q.Adjacency[router])
	}
	for edge, name := range q.Policy {
		r.Policy[Edge{number[edge[0]], number[edge[1]]}] = name
	}
	if src := q.Property.Params.Src; src != nil {
		r.Property.Params.Src = &number[*src]
	}
	r.Property.Params.Via, r.Environment.Externals = all(q.Property.Params.Via), all(q.Environment.Externals)
	return &r
}

// keepOrder deals out the new numbers of some routers again, in the order of their old ones.
func keepOrder(number, routers []int) {
	var numbers []int
	for _, router := range routers {
		numbers = append(numbers, number[router])
	}
	slices.Sort(numbers)
	for i, router := range slices.Sorted(slices.Values(routers)) {
		number[router] = numbers[i]
	}
}
