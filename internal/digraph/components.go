package digraph

// Components numbers the strongly connected components from 0, by Tarjan's
// algorithm without recursion.
func Components(out *Adjacency) (componentOf []int32, count int32) {
	type frame struct{ node, nextArc, entered int32 }
	const finished = 1<<31 - 1
	var path []frame
	var waiting []int32
	low, clock := make([]int32, out.Nodes()), int32(0) // zero until entered
	componentOf = make([]int32, out.Nodes())
	enter := func(node int32) {
		clock++
		low[node], path, waiting = clock, append(path, frame{node, 0, clock}), append(waiting, node)
	}
	for root := range int32(out.Nodes()) {
		if low[root] == 0 {
			enter(root)
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			if arcs := out.At(top.node); int(top.nextArc) < len(arcs) {
				// An arc to a new node is looked at again on the way back.
				if next := arcs[top.nextArc].Node; low[next] == 0 {
					enter(next)
				} else {
					low[top.node] = min(low[top.node], low[next])
					top.nextArc++
				}
				continue
			}
			if path = path[:len(path)-1]; low[top.node] == top.entered {
				for low[top.node] != finished {
					member := waiting[len(waiting)-1]
					waiting, low[member], componentOf[member] = waiting[:len(waiting)-1], finished, count
				}
				count++
			}
		}
	}
	return componentOf, count
}
