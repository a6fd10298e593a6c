// Package sat decides whether a Boolean formula in conjunctive normal form can
// be satisfied. It is pure Go, incremental and deterministic, and can write a
// DRAT proof of unsatisfiability.
//
// Make a [Solver], take literals from [Solver.NewLit], add clauses and call
// [Solver.Solve]. Clauses stay for good; assumptions hold for one call. What
// the solver learns in one call speeds up the next.
//
// # How it searches
//
// The search is conflict-driven clause learning: guess a literal (decide), draw
// the consequences (propagate), and on a contradiction derive a clause that
// rules out its cause (analyze). It alternates between a focused mode, which
// restarts often and is good at refutation, and a stable mode, which stays near
// the best assignment so far and is good at finding models. Between spells of
// search it simplifies the formula, for a bounded share of the effort: it merges
// equal signals, solves exclusive ors and eliminates variables.
// Simplification is invisible to the caller: any variable may appear in a later
// clause or assumption, and a model covers every variable.
//
// Effort is counted in ticks, roughly cache lines touched, and never in time.
// The same calls with the same seed therefore give the same result.
//
// # Theories
//
// A [Theory] gives some variables a meaning that clauses would state badly, such
// as "there is a path from u to v". Package graphtheory is one.
//
// A Solver is not safe for concurrent use. To stop it from another goroutine,
// cancel the context.
package sat
