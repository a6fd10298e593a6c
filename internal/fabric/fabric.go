// Package fabric writes a data centre's fat tree as FRR configurations.
//
// Each router is an AS of its own and speaks eBGP, with no policy, over /31
// links from 100.64.0.0/10. Leaf i of pod p, each from 0, announces 10.p.i.0/24.
package fabric

import (
	"encoding/binary"
	"fmt"
	"iter"
	"net/netip"
	"strings"
)

// MaxPods keeps the links within their block of addresses.
const MaxPods = 160

const (
	firstAS       = 4200000001
	firstLink     = 100<<24 | 64<<16
	firstRouterID = 172<<24 | 16<<16 | 1
)

// tree numbers the leaves first, pod by pod, then the spines likewise, and then the cores.
type tree struct{ half, leaves int }

// cable is one of a router's links.
type cable struct{ number, far int }

// FatTree yields the name and the configuration of each of the 5k²/4 routers of a tree of k pods.
func FatTree(k int) (iter.Seq2[string, string], error) {
	if k < 2 || k > MaxPods || k%2 != 0 {
		return nil, fmt.Errorf("k must be even, and from 2 to %d", MaxPods)
	}
	t := tree{k / 2, k * k / 2}
	return func(yield func(string, string) bool) {
		for router := range 2*t.leaves + t.half*t.half {
			if !yield(t.name(router), t.configuration(router)) {
				return
			}
		}
	}, nil
}

func (t tree) name(router int) string {
	return fmt.Sprint([]string{"leaf", "spine", "core"}[router/t.leaves], router%t.leaves+1)
}

// cables numbers each link by its lower end, and that end's place among its uplinks.
func (t tree) cables(router int) (cables []cable) {
	up := func(lower, place int) int { return lower*t.half + place }
	tier, index := router/t.leaves, router%t.leaves
	group, place := index/t.half, index%t.half
	for i := range t.half {
		switch tier {
		case 0:
			cables = append(cables, cable{up(router, i), t.leaves + group*t.half + i})
		case 1:
			leaf := group*t.half + i
			cables = append(cables, cable{up(leaf, place), leaf}, cable{up(router, i), 2*t.leaves + place*t.half + i})
		default:
			for _, pod := range []int{2 * i, 2*i + 1} {
				spine := t.leaves + pod*t.half + group
				cables = append(cables, cable{up(spine, place), spine})
			}
		}
	}
	return cables
}

func address(number int) netip.Addr {
	return netip.AddrFrom4([4]byte(binary.BigEndian.AppendUint32(nil, uint32(number))))
}

func (t tree) configuration(router int) string {
	var interfaces, neighbours, networks strings.Builder
	for i, c := range t.cables(router) {
		own, far := firstLink+2*c.number, firstLink+2*c.number+1
		if c.far < router {
			own, far = far, own
		}
		fmt.Fprintf(&interfaces, "interface eth%d\n description to %s\n ip address %s/31\nexit\n!\n", i+1, t.name(c.far), address(own))
		fmt.Fprintf(&neighbours, " neighbor %s peer-group FABRIC\n", address(far))
	}
	if router < t.leaves {
		rack := fmt.Sprintf("10.%d.%d.", router/t.half, router%t.half)
		fmt.Fprintf(&interfaces, "interface rack\n ip address %s1/24\nexit\n!\n", rack)
		fmt.Fprintf(&networks, " !\n address-family ipv4 unicast\n  network %s0/24\n exit-address-family\n", rack)
	}
	return fmt.Sprintf(`frr version 8.4
frr defaults datacenter
hostname %s
!
%srouter bgp %d
 bgp router-id %s
 bgp bestpath as-path multipath-relax
 bgp bestpath compare-routerid
 neighbor FABRIC peer-group
 neighbor FABRIC remote-as external
%s%sexit
!
end
`, t.name(router), &interfaces, firstAS+uint32(router), address(firstRouterID+router), &neighbours, &networks)
}
