// Package graphtheory adds graph constraints to a SAT solver.
//
// A [Graph] is symbolic: each edge is a literal, and is present when that
// literal is true. Facts about the graph, such as [Graph.Reaches], are literals
// too, called atoms. Use both in clauses and assumptions like any others, solve,
// and read the graph off the model.
//
// # How it works
//
// Every fact here is monotonic: more edges can only turn it one way. So during
// the search two ordinary graphs bound it. What holds over the edges that are
// already true is sure to hold, and what fails over the edges that are not yet
// false is sure to fail. Both bounds are repaired as edges are assigned and
// taken back, and an atom is set as soon as either settles it. The reason, a
// path or a cut, is worked out only if a conflict needs it. The idea is from
// "SAT Modulo Monotonic Theories" by Bayless, Bayless, Hoos and Hu.
//
// The theory also suggests decisions that build the paths and cuts which atoms
// ask for. The solver finds out for itself whether they help.
//
// Atoms that share a source or a target share their bounds. Each such group
// takes memory in proportion to the nodes, and a little time for every edge
// assigned, except under [Graph.RequireOneParent].
package graphtheory
