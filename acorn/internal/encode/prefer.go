package encode

import (
	"slices"

	"acorn-solve/acorn/internal/network"
	"acorn-solve/sat"
)

// requirePreference has a router's route be at least as good, at the level, as
// each offer to it. That is linear in its degree.
func (s *state) requirePreference(router int32) {
	level := s.facts.Level
	if level == network.AnyLevel || !s.facts.HasChoice(router) {
		return
	}
	higherSenderChosen, previous := s.no, s.no
	for _, arc := range slices.Backward(s.facts.In.At(router)) {
		if s.chosen[arc.Edge] == 0 {
			continue
		}
		o, loops := s.offerAt(arc.Edge), s.no
		// An offer that went round a loop is no offer. That matters only if it
		// could be better.
		if o.mayRise {
			loops = s.reaches(router, arc.Node)
		}
		offered := s.impliedBy(term{o.made, s.failed(arc.Edge).Not(), loops.Not()})
		tie := s.requireAsGood(offered, router, func(attribute network.Attribute) number { return s.offeredNumber(o, attribute) })
		if level == network.FullLevel {
			higherSenderChosen = s.impliedBy(term{higherSenderChosen, s.yes, s.yes}, term{previous, s.yes, s.yes})
			s.clause(tie.Not(), higherSenderChosen.Not())
			previous = s.chosen[arc.Edge]
		}
	}
}

// requireFloor stands in for the preference over the edges that the analysis dropped.
func (s *state) requireFloor(router int32) {
	values, sender, exists := s.facts.Floor(router)
	if !exists {
		return
	}
	tie := s.requireAsGood(s.yes, router, func(attribute network.Attribute) number {
		return s.constant(s.width(attribute), values[attribute])
	})
	for edge, chosen := range s.choices(router) {
		if s.facts.Senders[edge] > sender {
			s.clause(tie.Not(), chosen.Not())
		}
	}
}

// requireAsGood compares a router's attributes with a rival's, under a
// condition. At the full level it returns a literal that a tie makes true.
func (s *state) requireAsGood(condition sat.Lit, router int32, rival func(network.Attribute) number) (tie sat.Lit) {
	level := s.facts.Level
	order := s.facts.Protocol.Order(level)
	for i := 0; i < len(order) && condition != s.no; i++ {
		high, low := rival(order[i]), s.number(router, order[i])
		if order[i] == network.LocalPref {
			high, low = low, high
		}
		condition = s.requireAtLeast(condition, high, low, level == network.FullLevel || i < len(order)-1)
	}
	return condition
}
