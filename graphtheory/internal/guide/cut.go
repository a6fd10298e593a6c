package guide

import "acorn-solve/graphtheory/internal/dynamic"

// nearestCut picks an edge to drop, so as to wall in either all that the root
// reaches or all that reaches the target, whichever has fewer ways out.
func (p *Planner) nearestCut(s *Search, target int32) int32 {
	g, inside, wall, gaps := s.Graph, &p.marked, int32(dynamic.None), 0
	inside.Reset(g.Nodes())
	inside.Add(target)
	queue := append(p.queue[:0], target)
	for i := 0; i < len(queue); i++ {
		arcs := g.In.At(queue[i])
		g.Spend(2 + len(arcs))
		for _, arc := range arcs {
			switch state := g.States[arc.Edge]; {
			case state.IsFalse() || inside.Has(arc.Node) || !s.Possible.Has(arc.Node):
			case state.IsTrue():
				inside.Add(arc.Node)
				queue = append(queue, arc.Node)
			default:
				wall, gaps = arc.Edge, gaps+1
			}
		}
	}
	p.queue = queue

	nearRoot := int32(dynamic.None)
	for _, entry := range s.Reached.Log {
		arcs := g.Out.At(entry.Node)
		g.Spend(2 + len(arcs))
		for _, arc := range arcs {
			if g.States[arc.Edge].IsOpen() && !s.Reached.Has(arc.Node) {
				if nearRoot, gaps = arc.Edge, gaps-1; gaps < 0 {
					return wall
				}
			}
		}
	}
	return nearRoot
}
