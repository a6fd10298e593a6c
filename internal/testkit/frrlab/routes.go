package frrlab

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"time"
)

// Route is a row of a routing table, with "-" in a cell that does not apply.
type Route [9]string

// Header names the cells of a route.
var Header = Route{"router", "prefix", "protocol", "distance", "metric", "next_hops", "as_path", "local_pref", "communities"}

// quiet is longer than OSPF's least time between two versions of an LSA, and than its wait for an election.
const quiet = 14 * time.Second

func (l *lab) settled() (routes []Route) {
	changed := time.Now()
	for deadline := changed.Add(time.Minute); time.Since(changed) < quiet; time.Sleep(2 * time.Second) {
		var now []Route
		for _, router := range l.routers {
			now = append(now, l.routes(router)...)
		}
		if !slices.Equal(now, routes) {
			routes, changed = now, time.Now()
		}
		if changed.After(deadline) {
			l.t.Fatal("the routes keep changing")
		}
	}
	return routes
}

type zebraRoute struct {
	Protocol         string
	Selected         bool
	Distance, Metric uint32
	Nexthops         []struct {
		IP                            netip.Addr
		InterfaceName                 string
		Active, Resolver, Unreachable bool
	}
}

type bgpPath struct {
	Aspath, Community struct{ String string }
	Bestpath          struct{ Overall bool }
	LocPrf            json.Number
	Aggregated, Local bool
}

func (l *lab) routes(router string) (routes []Route) {
	var table map[netip.Prefix][]zebraRoute
	if err := json.Unmarshal(l.vtysh(router, "-c", "show ip route json"), &table); err != nil {
		l.t.Fatal(err)
	}
	var questions []string
	for _, prefix := range slices.SortedFunc(maps.Keys(table), netip.Prefix.Compare) {
		for _, r := range table[prefix] {
			// Only some vendors list the /32 of their own address in a wider subnet.
			if !r.Selected || r.Protocol == "ospf" && prefix.IsSingleIP() && r.nextHops() == "" {
				continue
			}
			routes = append(routes, Route{router, prefix.String(), r.Protocol, fmt.Sprint(r.Distance), fmt.Sprint(r.Metric), r.nextHops(), "-", "-", "-"})
			if r.Protocol == "bgp" {
				questions = append(questions, "-c", fmt.Sprintf("show bgp ipv4 unicast %s json", prefix))
			}
		}
	}
	if questions != nil {
		l.addAttributes(routes, json.NewDecoder(bytes.NewReader(l.vtysh(router, questions...))))
	}
	return routes
}

// nextHops are the protocol's own. A link-local one is named for its interface.
func (r zebraRoute) nextHops() string {
	var addresses []netip.Addr
	var names []string
	for _, hop := range r.Nexthops {
		switch {
		case !hop.Active || hop.Resolver:
		case hop.Unreachable:
			return "discard"
		case hop.IP.Is4():
			addresses = append(addresses, hop.IP)
		case hop.IP.Is6():
			names = append(names, hop.InterfaceName)
		}
	}
	slices.SortFunc(addresses, netip.Addr.Compare)
	slices.Sort(names)
	for _, address := range slices.Compact(addresses) {
		names = append(names, address.String())
	}
	return strings.Join(names, ",")
}

var preferenceLine = regexp.MustCompile(`bgp default local-preference (\d+)`)

// defaultPreference is what applies to a route that shows none.
func (l *lab) defaultPreference(router string) string {
	if line := preferenceLine.FindStringSubmatch(l.configs[router]); line != nil {
		return line[1]
	}
	return "100"
}

func (l *lab) addAttributes(routes []Route, answers *json.Decoder) {
	for i := range routes {
		if routes[i][2] != "bgp" {
			continue
		}
		var answer struct{ Paths []bgpPath }
		if err := answers.Decode(&answer); err != nil {
			l.t.Fatal(err)
		}
		for _, path := range answer.Paths {
			if path.Bestpath.Overall && path.Aggregated && path.Local {
				routes[i][2] = "aggregate"
			} else if path.Bestpath.Overall {
				routes[i][6] = strings.TrimPrefix(path.Aspath.String, "Local")
				routes[i][7] = cmp.Or(string(path.LocPrf), l.defaultPreference(routes[i][0]))
				routes[i][8] = strings.Join(slices.Sorted(strings.FieldsSeq(path.Community.String)), " ")
			}
		}
	}
}
