package routing

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"acorn-solve/acorn/internal/config/model"
	"acorn-solve/acorn/internal/config/survey"
)

// AllFindings adds to the survey's findings those that take routes to see: sessions
// whose ends cannot reach each other or whose routes cannot be used, and `network` statements that have no route.
func (s *Simulation) AllFindings(ctx context.Context) ([]survey.Finding, error) {
	findings := slices.Clone(s.Findings)
	for _, session := range s.Sessions {
		if why := s.Down(session); why != "" && session.Down == "" {
			findings = append(findings, s.DownFindings(session, why)...)
		}
		for side, end := range session.Ends {
			if n := end.Neighbor; s.Down(session) == "" && !session.Direct && session.Ends[1].Router != survey.Outside && n.Adjacent &&
				s.newView().resolve(end.Router, session.Ends[1-side].Address).protocol != model.FromConnected {
				findings = append(findings, survey.Finding{
					Kind: survey.NotInstalled, Router: end.Router, Name: n.Name(), At: n.At,
					Message: fmt.Sprintf("routes from %s are not installed, because it is on no connected subnet and is not set for multihop", n.Name()),
				})
			}
		}
	}
	doubtful := map[netip.Prefix][]survey.Origin{}
	for _, p := range s.Prefixes {
		for _, origin := range p.Origins {
			sure := func(o survey.Origin) bool { return o.Router == origin.Router && o.Connected() && s.up[o.Port.Index] }
			if origin.Network != nil && origin.Network.NeedsRoute && !slices.ContainsFunc(p.Origins, sure) {
				doubtful[p.Prefix] = append(doubtful[p.Prefix], origin)
			}
		}
	}
	// Whether a router has a route of its own shows even if the others do not settle.
	_, err := s.Solve(ctx, func(p netip.Prefix) bool { return doubtful[p] != nil })
	if unsettled := new(Unsettled); err != nil && !errors.As(err, &unsettled) {
		return nil, err
	}
	for i, p := range s.prefixes {
		for _, origin := range doubtful[p.Prefix] {
			if route := s.tables[i].Route(origin.Router); route == nil || route.Protocol == model.FromBGP {
				findings = append(findings, survey.Finding{
					Kind: survey.NotAnnounced, Router: origin.Router, Name: p.String(), At: origin.Network.At,
					Message: fmt.Sprintf("%s is not announced, because the router has no route of its own to just that prefix", p.Prefix),
				})
			}
		}
	}
	return findings, nil
}
