// Package rewrite decides whether one fragment of code may replace another in every context.
//
// A context is the rest of the program. Take a valid execution with the new fragment. If the old fragment has
// a valid execution with the same events in the context, the same values read there, and the same result, then
// no context can tell, whatever it does with those values.
//
// # Matches
//
// A match is a recipe for that old execution: a path through the old fragment, a source for each of its reads,
// and for each new write an old one that stands in for it. A match fits some values if they take the old path
// to the same result, and each stand-in writes the same bytes. That is a question about arithmetic alone, so it
// goes to a SAT solver as a circuit. Whether the old execution is valid is a question about the model alone.
//
// # Proof
//
// For each path through the new fragment, the solver is asked for parameters and read values that no proved
// match fits. Some match that fits them is then given to package prove, for a context of any size. The rewrite
// is proved when no values are left.
//
// # Search
//
// The search asks for a small context and a valid new execution in which every match that fits gives an invalid
// old one. It learns the matches, and the orders under which they are valid, from the solutions that it has to
// reject. A solution that survives is printed as two programs, and counts only if the explorer finds an outcome
// that just the new one has.
package rewrite
