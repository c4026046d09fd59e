package theorem

import (
	"cmp"
	"context"
	"slices"

	"github.com/tearfree/tearfree/theorem/internal/prove"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// A Prover proves theorems for executions of every size. The zero value uses the best solver at hand.
type Prover struct {
	// Searcher gives the solver, and looks for a counterexample if there is no proof.
	Searcher Searcher
	// Bound is that of the search, by default 5 accesses on 4 bytes, or fewer where that would be slow. A
	// proof must cover all that its options add, and covers what else it can.
	Bound Bound
}

// Prove tries to prove t for executions of every size, with the zero [Prover].
func Prove(ctx context.Context, t Theorem) (*Proof, error) { return Prover{}.Prove(ctx, t) }

// Prove tries to prove t from the terms of its models and the rows of its scheme. Failing that, it searches
// for the smallest counterexample, and then for one of up to three wide or unaligned accesses. If there is none,
// the proof has an [Obstacle]. If ctx ends or a solver fails, it returns the error with what it had by then.
func (p Prover) Prove(ctx context.Context, t Theorem) (*Proof, error) {
	if t.rewrite != nil {
		return p.proveRewrite(ctx, t)
	}
	b := p.bound(t)
	if err := t.checkSearch(b); err != nil {
		return nil, err
	}
	proof := &Proof{Name: t.name, solver: p.Searcher.solver()}
	last, err := proof.cover(ctx, t, t.requiredScope(t.fit(b)))
	if err == nil {
		return proof, proof.widen(ctx, t)
	}
	proof.Reason = err.Error()
	if !prove.IsUnproved(err) {
		return proof, err
	}
	proof.UnprovedLemmas = last.UnprovedLemmas()
	if proof.Search, err = p.Searcher.Search(ctx, t, b); err != nil || proof.Counterexample() != nil {
		return proof, err
	}
	if err := p.searchWider(ctx, t, proof); err != nil || proof.Counterexample() != nil {
		return proof, err
	}
	return proof, proof.explain(ctx, last)
}

func (p Prover) bound(t Theorem) Bound {
	b, events, bytes := p.Bound, 5, 4
	switch {
	case t.opaque() || p.Searcher.Method == Enumerate:
		events, bytes = 3, 2
	case p.Searcher.solver() == sat.Embedded:
		events = 4
	}
	if b.Wide {
		bytes = 8
	}
	b.Events, b.Bytes = cmp.Or(b.Events, events), cmp.Or(b.Bytes, bytes)
	return b
}

// requiredScope returns the executions that a search within a bound draws on, so that nothing which that
// could refute is ever proved.
func (t Theorem) requiredScope(b Bound) prove.Scope {
	s := prove.Scope{Vocabulary: t.space(b).Vocabulary, Unaligned: b.Unaligned, UniSize: t.isUniSize()}
	s.CompareExchange = t.scheme != nil
	return s
}

// cover proves the theorem in a scope, and keeps that proof if it can. It returns its last attempt.
func (p *Proof) cover(ctx context.Context, t Theorem, scope prove.Scope) (last prove.Outcome, err error) {
	var lemmas []prove.Lemma
	var unproved []string
	for _, im := range t.implications {
		if last, err = prove.Prove(ctx, im.claim(scope), p.solver); err != nil {
			return last, err
		}
		lemmas, unproved = append(lemmas, last.Lemmas()...), append(unproved, last.UnprovedLemmas()...)
	}
	p.UnprovedLemmas = slices.Compact(unproved)
	p.proved, p.lemmas, p.scope = true, lemmas, scope
	p.gaps = t.gaps(scope.Vocabulary, scope.Unaligned)
	// Where the two sides have one convention, a compareExchange is a load or an RMW.
	p.Scope = Scope{scope.CompareExchange, scope.FailedCompareExchange || !t.vocabulary.FailedCompareExchange, scope.ASW, scope.AcqRel, scope.Fences, scope.Dependencies}
	p.Unaligned, p.UniSize = scope.Unaligned, scope.UniSize
	return last, nil
}

func (im implication) claim(scope prove.Scope) prove.Claim {
	c := prove.Claim{Premise: im.premise.proving, Conclusion: im.conclusion.proving, Scope: scope}
	c.Premise.Model, c.Conclusion.Model = im.premise.Semantics, im.conclusion.Semantics
	return c
}

// widen adds to the scope of a proof each option that it can.
func (p *Proof) widen(ctx context.Context, t Theorem) error {
	options := []func(*prove.Scope){
		func(s *prove.Scope) { s.ASW = t.vocabulary.ASW },
		func(s *prove.Scope) {
			s.FailedCompareExchange, s.WritesBack = t.vocabulary.FailedCompareExchange, t.vocabulary.WritesBack
		},
		// On a machine that takes a step for each byte, and several times as long, so it is left to be asked for.
		func(s *prove.Scope) { s.Unaligned = s.Unaligned || t.scheme == nil },
	}
	for _, add := range options {
		wider := p.scope
		add(&wider)
		if wider == p.scope {
			continue
		}
		if _, err := p.cover(ctx, t, wider); err != nil && !prove.IsUnproved(err) {
			return err
		}
	}
	return nil
}
