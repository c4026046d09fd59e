package prove

import (
	"context"
	"slices"

	"github.com/tearfree/tearfree/theorem/internal/logic"
)

// tryHarder adds the facts that most goals do without, and that make every query larger.
func (a *attempt) tryHarder(ctx context.Context) error {
	if a.premise.machine != nil { // where they take seconds, and have not been seen to help
		return nil
	}
	e, _, _, k := variables()
	a.facts = append(a.facts, logic.ForEach("An access covers some byte.", e, or(not(a.accesses(e)), exists(a.on.Of(e, k), k))))

	usual := a.guess
	defer func() { a.guess = usual }()
	a.guess = shortPaths
	return a.boundRecursions(ctx, slices.Concat(a.conclusion.borrowed, a.conclusion.recursions))
}

// shortPaths guesses that a closure needs no path of more than two steps, as one over coherence seldom does.
func shortPaths(r *recursion) []guess {
	if len(r.predicates) > 1 {
		return nil
	}
	return []guess{{name: "needs at most two steps", relation: call(r.unrolled(2)[0])}}
}
