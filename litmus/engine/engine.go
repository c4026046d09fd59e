// Package engine tests real JavaScript engines against a memory model.
//
// [Observe] runs a program many times, on Node.js or on the shell of another engine, and counts the outcomes.
// [Compare] sets those beside the outcomes that litmus.Explore says a model allows. [WriteTest262] and
// [WriteScript] write tests that do both by themselves.
//
// The engine is given the program's own source text, so observe only a file that you would run.
// docs/engines.md describes how the program is run.
package engine

import "time"

// Options say how a program is run. The zero value is right for most programs.
type Options struct {
	// Iterations is how many times to run the program. If it is 0, the run ends after a million
	// iterations or two seconds, whichever comes first.
	Iterations int
	// Wasm runs the threads as WebAssembly, which an engine compiles more tightly and predictably. What
	// cannot be translated faithfully is refused with a [*litmus.Error].
	Wasm bool
	// Engine is the one that [Observe] runs. A written test does not depend on it.
	Engine Engine
	// MixTiers keeps compiling the threads anew, so that they run in each of an engine's compilers. With Wasm,
	// each atomic access is a function of its own, so that the accesses of one thread run in different ones.
	MixTiers bool
	// Patience is how long one iteration may take before it counts as spinning for ever. If it is 0, that
	// is three seconds for [Observe], and a minute in a written test.
	Patience time.Duration
}
