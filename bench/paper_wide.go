package main

import (
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"acorn-solve/acorn"
	"acorn-solve/internal/input"
	"acorn-solve/internal/testkit/corpus"
)

// wideExperiment is one of the paper's on wide-area networks, where every property holds.
type wideExperiment struct {
	folder     string // of the corpus's ir
	properties []string
	settings   []setting
}

var wideExperiments = map[string]wideExperiment{
	"zoo":      {"published", []string{"reach-allsrc", "no-transit"}, paperSettings},
	"internet": {"internet", []string{"reach-allsrc", "no-transit"}, paperSettings},
	"lp": {"internet", []string{"reach-allsrc"}, []setting{
		solverAloneAt("any"), solverAloneAt("lp"), solverAloneAt("full"), monosat("any"), monosat("lp"), monosat("full"), z3("any"), z3("lp"), z3("full"),
	}},
}

type wideCase struct {
	corpus.Case
	routers int
}

func (b *bench) runWide(name string, mostRouters int) error {
	e := wideExperiments[name]
	t := newTable(append([]string{"network", "routers", "property"}, names(e.settings)...)...)
	for _, property := range e.properties {
		cases, err := b.wideCases(e.folder, property)
		if err != nil {
			return err
		}
		times, gaveUp := &chart{title: name + ": " + property, x: "routers", y: "seconds", logX: true}, make([]bool, len(e.settings))
		for _, c := range cases {
			if c.routers > mostRouters {
				break
			}
			cells := []string{c.Name, strconv.Itoa(c.routers), property}
			for i, s := range e.settings {
				if gaveUp[i] || !s.available() {
					cells = append(cells, "")
					continue
				}
				r, cell, err := b.runWideSetting(s, c)
				if err != nil {
					return err
				}
				if cells, gaveUp[i] = append(cells, cell), r.timedOut; !r.timedOut {
					times.add(s.name, float64(c.routers), r.seconds)
				}
			}
			t.row(cells...)
		}
		if err := b.draw(times, "paper-"+name+"-"+property); err != nil {
			return err
		}
	}
	t.line("\n* is a false positive: a state at that level, though no real one, breaks the property. A blank follows a time-out on a smaller network.\n")
	return b.save(t, "paper-"+name)
}

// wideCases returns the networks of a folder that ask about a property, smallest first.
func (b *bench) wideCases(folder, property string) (cases []wideCase, err error) {
	all, err := b.cases("ir")
	if err != nil {
		return nil, err
	}
	for _, c := range all {
		name, _, asks := strings.Cut(path.Base(c.Name), "_"+property+".")
		if path.Dir(c.Name) != folder || !asks {
			continue
		}
		file, err := input.Open(c.Path)
		if err != nil {
			return nil, err
		}
		network, err := acorn.Read(b.ctx, file, acorn.ReadOptions{Name: c.Path})
		if file.Close(); err != nil {
			return nil, err
		}
		c.Name = name
		cases = append(cases, wideCase{c, len(network.Routers())})
	}
	if len(cases) == 0 {
		return nil, fmt.Errorf("the corpus has no %s network in ir/%s", property, folder)
	}
	slices.SortStableFunc(cases, func(a, b wideCase) int { return a.routers - b.routers })
	return cases, nil
}

// runWideSetting allows a false positive only below the level that is known to prove the case.
func (b *bench) runWideSetting(s setting, c wideCase) (r run, cell string, err error) {
	mayMiss := s.level == "any" && c.ProvedAt != "any"
	switch {
	case s.peer != "":
		if r, err = b.askPeer(s, c.Path); !mayMiss {
			b.checkPeer(c.Name, s, r, true)
		}
	case mayMiss:
		r, err = b.verify(c.Path, []acorn.Verdict{acorn.Holds, acorn.Inconclusive}, s.flags...)
	default:
		r, err = b.verify(c.Path, holds, s.flags...)
	}
	if cell = r.time(); r.output == satisfiable || r.output == string(acorn.Inconclusive) {
		cell += " *"
	}
	return r, cell, err
}
