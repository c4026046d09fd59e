package theorem

import (
	"context"
	"slices"

	"github.com/tearfree/tearfree/internal/access"
	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/theorem/internal/encode"
	"github.com/tearfree/tearfree/theorem/internal/prove"
	"github.com/tearfree/tearfree/theorem/internal/sat"
	"github.com/tearfree/tearfree/theorem/internal/sketch"
)

// EachCounterexample lists the counterexamples of one division, with or without the symmetry breaking.
func EachCounterexample(ctx context.Context, t Theorem, division sketch.Division, b Bound, m Method, everything bool, visit func(*sketch.Sketch)) error {
	p, all := part{Theorem: t, division: division, space: t.space(b), everything: everything}, func(s *sketch.Sketch) bool {
		visit(s)
		return true
	}
	if m == Enumerate {
		return p.enumerate(ctx, all)
	}
	return p.solve(ctx, sat.Embedded, all)
}

// ParseCheckpoint reads a checkpoint as Merge does.
func ParseCheckpoint(data []byte) (*Result, error) {
	c, err := parseCheckpoint(data)
	if err != nil {
		return nil, err
	}
	return c.result(), nil
}

// Space returns what a search ranges over.
func (t Theorem) Space(b Bound) sketch.Space { return t.space(b) }

// AskSolver returns what the encoding says of one sketch: whether it meets the premise, and if so, whether
// it is a suspect for a counterexample.
func AskSolver(ctx context.Context, t Theorem, division sketch.Division, b Bound, s *sketch.Sketch) (premise, suspect bool, err error) {
	im, x := t.implications[0], encode.NewExecution(ctx, division, t.space(b))
	x.Require(x.Is(s))
	conclusion, hint := im.encode(x)
	solution, err := sat.Embedded.Solve(ctx, x.Formula, sat.True)
	if solution == nil {
		return false, false, err
	}
	solution, err = sat.Embedded.Solve(ctx, x.Formula, x.Or(conclusion.Violations(im.conclusion.Semantics, hint)...))
	return true, solution != nil, err
}

// Proves is Prove without the search, and without widening the scope.
func Proves(ctx context.Context, t Theorem, b Bound) (bool, error) {
	_, err := (&Proof{solver: Searcher{}.solver()}).cover(ctx, t, t.requiredScope(b))
	if prove.IsUnproved(err) {
		return false, nil
	}
	return err == nil, err
}

// ProveOnly is Prove without the searches and the obstacle.
func ProveOnly(ctx context.Context, t Theorem, b Bound) (*Proof, error) {
	proof := &Proof{Name: t.name, solver: Searcher{}.solver()}
	last, err := proof.cover(ctx, t, t.requiredScope(t.fit(b)))
	switch {
	case err == nil:
		return proof, proof.widen(ctx, t)
	case prove.IsUnproved(err):
		proof.UnprovedLemmas = last.UnprovedLemmas()
		return proof, nil
	}
	return nil, err
}

// Fit returns a bound with the options that the theorem implies, and without those that it cannot honour.
func (t Theorem) Fit(b Bound) Bound { return t.fit(b) }

// WithOneWideBuffer returns the theorem as if every program had one buffer, wider than any access.
func (t Theorem) WithOneWideBuffer() Theorem {
	t.vocabulary.Filled, t.vocabulary.Buffers = false, false
	return t
}

// WithAtomicRows makes the theorem read each row of its scheme as atomic, and reports whether that changed it.
func (t Theorem) WithAtomicRows() (_ Theorem, changed bool) {
	for i := 0; t.scheme != nil && i < len(access.Kinds); i++ {
		for _, row := range t.scheme.Rows(access.Kinds[i]) {
			if row.IsInterruptible() {
				row.Bond, changed = lower.Reservation, true
			}
		}
	}
	return t, changed
}

// ProvesRewrite is Prove for a rewrite, without the search. If plant is not nil, it first changes what the
// prover is told of each access.
func ProvesRewrite(ctx context.Context, t Theorem, plant func(*fragment.Step)) (bool, error) {
	claim, told := *t.rewrite, *t.rewrite.Rewrite
	claim.Rewrite = &told
	for _, f := range []*fragment.Fragment{&told.Before, &told.After} {
		f.Paths = slices.Clone(f.Paths)
		for i := 0; plant != nil && i < len(f.Paths); i++ {
			steps := slices.Clone(f.Paths[i].Steps)
			for j := range steps {
				plant(&steps[j])
			}
			f.Paths[i].Steps = steps
		}
	}
	_, err := claim.Prove(ctx, sat.Embedded)
	if prove.IsUnproved(err) {
		return false, nil
	}
	return err == nil, err
}
