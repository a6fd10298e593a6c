package questions

import "strings"

// Relationships is CAIDA's graph of ASes.
type Relationships struct {
	index                       map[string]int
	providers, peers, customers [][]int
}

// ParseRelationships reads lines "provider|customer|-1" and "peer|peer|0".
func ParseRelationships(text string) *Relationships {
	r := &Relationships{index: map[string]int{}}
	number := func(name string) int {
		if _, known := r.index[name]; !known {
			r.index[name] = len(r.index)
			r.providers, r.peers, r.customers = append(r.providers, nil), append(r.peers, nil), append(r.customers, nil)
		}
		return r.index[name]
	}
	for line := range strings.Lines(text) {
		fields := strings.Split(strings.TrimSpace(line), "|")
		if strings.HasPrefix(line, "#") || len(fields) < 3 {
			continue
		}
		if a, b := number(fields[0]), number(fields[1]); fields[2] == "0" {
			r.peers[a], r.peers[b] = append(r.peers[a], b), append(r.peers[b], a)
		} else {
			r.customers[a], r.providers[b] = append(r.customers[a], b), append(r.providers[b], a)
		}
	}
	return r
}

// Len counts the ASes.
func (r *Relationships) Len() int { return len(r.index) }

// Reach counts the ASes that get a route under the Gao-Rexford policy: it climbs
// to providers, crosses at most one peering, and descends to customers.
func (r *Relationships) Reach(dest string) int {
	reached, seen := []int{r.index[dest]}, make([]bool, r.Len())
	seen[reached[0]] = true
	add := func(neighbours []int) {
		for _, as := range neighbours {
			if !seen[as] {
				seen[as], reached = true, append(reached, as)
			}
		}
	}
	for i := 0; i < len(reached); i++ {
		add(r.providers[reached[i]])
	}
	for i := range len(reached) {
		add(r.peers[reached[i]])
	}
	for i := 0; i < len(reached); i++ {
		add(r.customers[reached[i]])
	}
	return len(reached)
}
