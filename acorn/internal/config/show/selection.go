package show

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"acorn-solve/acorn/internal/config/model"
	"acorn-solve/acorn/internal/config/routing"
	"acorn-solve/acorn/internal/config/survey"
	"acorn-solve/internal/input"
)

// RouterNamed finds a router by a name that a user gave, in any case.
func RouterNamed(s *survey.Survey, name string) (int, error) {
	if r, ok := s.Router(strings.ToLower(name)); ok {
		return r, nil
	}
	var names []string
	for _, router := range s.Routers {
		names = append(names, router.Name)
	}
	return 0, errors.New("there is no router " + input.Quote(name) + input.Nearest(name, slices.Values(names)))
}

// Failing is the environment in which all the links between some pairs of routers are down.
func Failing(s *survey.Survey, pairs [][2]string) (env routing.Environment, err error) {
	for _, pair := range pairs {
		a, errA := RouterNamed(s, pair[0])
		b, errB := RouterNamed(s, pair[1])
		if err := errors.Join(errA, errB); err != nil {
			return env, err
		}
		ports := s.Between(a, b)
		if ports == nil {
			return env, fmt.Errorf("no link joins %s and %s", input.Printable(pair[0]), input.Printable(pair[1]))
		}
		env.FailedPorts = append(env.FailedPorts, ports...)
	}
	return env, nil
}

// Select finds each router's routes. With a valid prefix it finds only the route to that,
// or if nothing starts one, the longest route that covers it.
func Select(ctx context.Context, s *routing.Simulation, prefix netip.Prefix) ([][]Row, error) {
	exact := slices.ContainsFunc(s.Prefixes, func(p survey.Prefix) bool { return p.Prefix == prefix })
	tables, err := s.Solve(ctx, func(p netip.Prefix) bool {
		return !prefix.IsValid() || p == prefix || !exact && model.Within(prefix, p)
	})
	if err != nil {
		return nil, err
	}
	rows := Rows(s.Survey, tables)
	for r := range rows {
		if prefix.IsValid() && len(rows[r]) > 1 {
			rows[r] = rows[r][len(rows[r])-1:]
		}
	}
	return rows, nil
}
