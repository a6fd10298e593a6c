package topology

import (
	"cmp"
	"context"
	"io"
	"slices"

	"acorn-solve/acorn/internal/network"
	"acorn-solve/internal/input"
)

// ReadGML reads a graph from the Internet Topology Zoo. Routers are named for
// their labels. The ACORN authors add "dest" to the graph, and to each edge
// "business_rel", which is what its source is to its target.
func ReadGML(ctx context.Context, name string, text io.Reader, warn func(string)) (imported *Imported, err error) {
	err = input.Parse(ctx, name, text, func(source *input.Source) {
		r := &gmlReader{linkList: linkList{Source: source, warn: warn}, scan: gmlScanner{source}, routerOf: map[string]int32{}}
		r.scan.members(input.End, func(key string, at input.Position) {
			switch {
			case key != "graph":
				r.scan.skipValue(key, 0)
			case imported != nil:
				r.Failf(at, "a second graph; a file may have only one")
			default:
				imported = r.readGraph(at)
			}
		})
		if imported == nil {
			r.Failf(r.Position(), `the file has no "graph" block`)
		}
	})
	if err != nil {
		return nil, err
	}
	return imported, nil
}

type gmlReader struct {
	linkList
	scan     gmlScanner
	routerOf map[string]int32 // by id
	nodes    []record
	edges    []record
}

// record holds the keys of a block that we use.
type record struct {
	at     input.Position
	values map[string]string
}

// readRecord hands the other keys to nested, which reports whether it read the value.
func (r *gmlReader) readRecord(what string, at input.Position, keys []string, nested func(key string, at input.Position) bool) record {
	rec := record{at, map[string]string{}}
	r.scan.block(what, func(key string, at input.Position) {
		_, repeated := rec.values[key]
		switch {
		case repeated:
			r.Failf(at, "this %s has %s twice", what, key)
		case slices.Contains(keys, key):
			rec.values[key] = r.scan.scalar(key)
		case nested == nil || !nested(key, at):
			r.scan.skipValue(key, 0)
		}
	})
	return rec
}

func (r *gmlReader) readGraph(at input.Position) *Imported {
	graph := r.readRecord("graph", at, []string{"dest", "label", "directed"}, func(key string, at input.Position) bool {
		switch key {
		case "node":
			r.addNode(r.readRecord(key, at, []string{"id", "label"}, nil))
		case "edge":
			r.edges = append(r.edges, r.readRecord(key, at, []string{"source", "target", "business_rel"}, nil))
		}
		return key == "node" || key == "edge"
	})
	if len(r.nodes) == 0 {
		r.Failf(at, "the graph has no nodes")
	}
	if graph.values["directed"] == "1" {
		r.warnf(at, "the graph is directed, but each edge becomes a link in both directions")
	}
	dest := r.findDest(graph)
	r.separateNames()
	for _, edge := range r.edges {
		r.addEdge(edge)
	}
	n, policy := r.build(), "the Gao-Rexford policy"
	if n.Relations == nil {
		policy = "the shortest-path policy"
		r.warnf(at, "no edge has a business_rel, so every edge permits all routes")
	}
	n.Description = cmp.Or(graph.values["label"], "A network") + " under " + policy + "."
	return &Imported{n, dest}
}

func (r *gmlReader) addNode(node record) {
	id := node.values["id"]
	if id == "" {
		r.Failf(node.at, "this node has no id")
	}
	if first, taken := r.routerOf[id]; taken {
		r.Failf(node.at, "the id %s is already used on line %d", input.Quote(id), r.nodes[first].at.Line)
	}
	r.routerOf[id], r.nodes = r.addRouter(cmp.Or(node.values["label"], id), node.at), append(r.nodes, node)
}

func (r *gmlReader) findDest(graph record) int32 {
	name, given := graph.values["dest"]
	if !given {
		return network.None
	}
	dest := slices.Index(r.names, name)
	if dest < 0 {
		r.Failf(graph.at, "dest: no node is labelled %s%s", input.Quote(name), input.Nearest(name, slices.Values(r.names)))
	}
	if slices.Contains(r.names[dest+1:], name) {
		r.Failf(graph.at, "dest: several nodes are labelled %s", input.Quote(name))
	}
	return int32(dest)
}

// separateNames adds its id to each later node with a label that is taken.
func (r *gmlReader) separateNames() {
	first := map[string]int{}
	for i, name := range slices.Backward(r.names) {
		first[name] = i + 1
	}
	for i, label := range r.names {
		if first[label] == i+1 {
			continue
		}
		for first[r.names[i]] != 0 {
			r.names[i] += " #" + r.nodes[i].values["id"]
		}
		first[r.names[i]] = i + 1
		r.warnf(r.nodes[i].at, "the label %s is taken, so this router is named %s", input.Quote(label), input.Quote(r.names[i]))
	}
}

func (r *gmlReader) addEdge(edge record) {
	end := func(key string) int32 {
		id, given := edge.values[key]
		if !given {
			r.Failf(edge.at, "this edge has no %s", key)
		}
		router, known := r.routerOf[id]
		if !known {
			r.Failf(edge.at, "the %s of this edge is %s, but no node has that id", key, input.Quote(id))
		}
		return router
	}
	l := link{from: end("source"), to: end("target"), at: edge.at}
	if word, given := edge.values["business_rel"]; given {
		valid := network.RelationNames[1:]
		if l.relation = network.Relation(1 + slices.Index(valid, word)); l.relation == network.Unrelated {
			r.Failf(edge.at, "%s", input.Unknown("relationship", word, valid))
		}
	}
	if l.from == l.to {
		r.warnf(edge.at, "the edge from %s to itself is left out", input.Quote(r.names[l.from]))
		return
	}
	r.addLink(l)
}
