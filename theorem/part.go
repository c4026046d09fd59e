package theorem

import (
	"cmp"
	"context"
	"slices"

	"github.com/tearfree/tearfree/execution"
	"github.com/tearfree/tearfree/theorem/internal/encode"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// A part is the search of one division.
type part struct {
	Theorem
	division sketch.Division
	space    sketch.Space
	// everything turns off symmetry breaking. Tests use it to show that nothing is lost by it.
	everything bool
	// avoid, if not nil, lists sketches whose variants are not wanted. It may grow during the search.
	avoid *[]*sketch.Sketch
}

// solve calls visit for counterexamples, until it returns false. Up to symmetry it finds them all.
//
// "Invalid under every tot" is not something that SAT can ask, so the solver is asked for an execution that
// is invalid under a hinted order. If the concrete checker finds a tot for that execution after all, later
// ones must be invalid under that tot too.
func (p part) solve(ctx context.Context, solver sat.Solver, visit func(*sketch.Sketch) bool) error {
	for _, im := range p.implications {
		x := encode.NewExecution(ctx, p.division, p.space)
		if !p.everything {
			x.BreakSymmetry()
		}
		conclusion, hint := im.encode(x)
		// gophersat cannot be interrupted, so it gets each way to fail as a small problem of its own.
		ways := conclusion.Violations(im.conclusion.Semantics, hint)
		if solver != sat.Embedded {
			ways = []sat.Lit{x.Or(ways...)}
		}
		for avoided := 0; len(ways) > 0; {
			for ; p.avoid != nil && avoided < len(*p.avoid); avoided++ {
				x.Avoid((*p.avoid)[avoided])
			}
			solution, err := solver.Solve(ctx, x.Formula, ways[0])
			if err != nil {
				return err
			}
			if solution == nil {
				ways = ways[1:]
				continue
			}
			var w witness
			suspect := x.Decode(solution)
			premise, valid, err := im.decide(ctx, suspect.Execution(), &w)
			if err != nil || premise && !valid && !visit(suspect) {
				return err
			}
			if len(w.tot)+len(w.mo) > 0 {
				x.Require(conclusion.Violations(im.conclusion.Semantics, encode.Permutation(suspect, w.tot, w.mo))...)
			}
		}
	}
	return nil
}

// enumerate is solve without a solver, for axioms that are Go predicates.
func (p part) enumerate(ctx context.Context, visit func(*sketch.Sketch) bool) error {
	for s := range sketch.All(p.division, p.space, !p.everything) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if p.avoid != nil && slices.ContainsFunc(*p.avoid, s.IsVariantOf) {
			continue
		}
		if d, err := p.Decide(ctx, s.Execution()); err != nil || !d.Holds && !visit(s.Clone()) {
			return err
		}
	}
	return nil
}

// meetsPremise reports whether some sketch of the division meets the premise.
func (p part) meetsPremise(ctx context.Context, method Method, solver sat.Solver) (bool, error) {
	if method == Enumerate {
		for s := range sketch.All(p.division, p.space, true) {
			if d, err := p.Decide(ctx, s.Execution()); d.Premise || err != nil || ctx.Err() != nil {
				return d.Premise, cmp.Or(err, ctx.Err())
			}
		}
		return false, nil
	}
	x, premise := encode.NewExecution(ctx, p.division, p.space), p.implications[0].premise
	premise.view(x).RequireValid(premise.Semantics)
	for {
		solution, err := solver.Solve(ctx, x.Formula, sat.True)
		if solution == nil {
			return false, err
		}
		if d, err := p.Decide(ctx, x.Decode(solution).Execution()); d.Premise || err != nil {
			return d.Premise, err
		}
	}
}

// each calls visit for counterexamples, until it returns false.
func (p part) each(ctx context.Context, method Method, solver sat.Solver, visit func(*sketch.Sketch) bool) error {
	if method == Enumerate {
		return p.enumerate(ctx, visit)
	}
	return p.solve(ctx, solver, visit)
}

// A finding is what the search of a part ends with. If both fields are nil, the part is clear.
type finding struct {
	counterexample *Counterexample
	// unconfirmed breaks the theorem, although no program made from it does.
	unconfirmed *execution.Execution
}

// search looks for one counterexample, and simplifies it.
func (p part) search(ctx context.Context, method Method, solver sat.Solver) (f finding, err error) {
	var failure error
	patience := mostUnconfirmed
	err = p.each(ctx, method, solver, func(found *sketch.Sketch) bool {
		simplest := p.shrink(ctx, found, len(found.Accesses)) // a smaller division is another part's to report
		f.counterexample, failure = p.counterexample(ctx, simplest, found)
		if f.counterexample != nil || failure != nil {
			return false
		}
		f.unconfirmed = cmp.Or(f.unconfirmed, simplest.Execution())
		patience--
		return patience > 0
	})
	return f, cmp.Or(err, failure)
}

// shrink simplifies a counterexample within the space, down to some number of accesses.
func (p part) shrink(ctx context.Context, found *sketch.Sketch, fewest int) *sketch.Sketch {
	return sketch.Shrink(found, func(s *sketch.Sketch) bool {
		if len(s.Accesses) < fewest || !p.space.Contains(s) {
			return false
		}
		d, err := p.Decide(ctx, s.Execution())
		return err == nil && !d.Holds
	})
}
