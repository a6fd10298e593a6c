// Package tuning carries the switches that only our own tests and benchmarks
// may turn. They travel in a context, so that they reach a solver buried inside
// a verification without becoming part of the public API.
package tuning

import "context"

// Technique names one optional part of the SAT search.
type Technique string

// The techniques that can be turned off, to measure what each is worth.
const (
	Stable     Technique = "stable"
	Rephase    Technique = "rephase"
	Walk       Technique = "walk"
	Shrink     Technique = "shrink"
	Eliminate  Technique = "eliminate"
	Subsume    Technique = "subsume"
	Substitute Technique = "substitute"
	Congruence Technique = "congruence"
	Sweep      Technique = "sweep"
	Simulate   Technique = "simulate"
	Factor     Technique = "factor"
	Gauss      Technique = "gauss"
)

// Techniques lists every Technique.
var Techniques = []Technique{Stable, Rephase, Walk, Shrink, Eliminate, Subsume, Substitute, Congruence, Simulate, Sweep, Factor, Gauss}

// Settings are the switches. The zero value is the product as shipped.
type Settings struct {
	// Without is a technique to leave out.
	Without Technique
	// Stress runs all periodic work every few conflicts, so that tiny
	// instances reach code that otherwise needs thousands.
	Stress bool
}

type key struct{}

// With returns a context that carries settings.
func With(ctx context.Context, settings Settings) context.Context {
	return context.WithValue(ctx, key{}, settings)
}

// From returns the settings that ctx carries, or the zero value.
func From(ctx context.Context) Settings {
	settings, _ := ctx.Value(key{}).(Settings)
	return settings
}
