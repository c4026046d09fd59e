package prove

import (
	"context"
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/logic"
)

// A stated is a lemma that a model states, and that has not been proved so far.
type stated struct {
	model.Lemma
	*translator
	// why says what stands in its way.
	why string
}

// noteLemmas queues the lemmas of one side, each of which is about that side's view.
func (a *attempt) noteLemmas(m *model.Semantics, tr *translator) {
	for _, l := range m.Lemmas {
		err := m.CheckLemma(l)
		if err == nil {
			err = checkRecursions(l.Sides())
		}
		if err != nil {
			a.refused = append(a.refused, fmt.Sprintf("%s: %v", l.Name, err))
			continue
		}
		a.stated = append(a.stated, stated{Lemma: l, translator: tr})
	}
}

// proveLemmas assumes each stated lemma that it can prove, in order. The rest may be tried again.
func (a *attempt) proveLemmas(ctx context.Context) error {
	var left []stated
	for _, s := range a.stated {
		var err error
		if s.why, err = a.proveLemma(ctx, s); err != nil {
			return err
		}
		if s.why != "" {
			left = append(left, s)
		}
	}
	a.stated = left
	return nil
}

// proveLemma takes each case of a union on the left by itself, so that r* is shown by induction too. It
// assumes nothing unless it has shown them all, and otherwise says why not.
func (a *attempt) proveLemma(ctx context.Context, s stated) (why string, err error) {
	var shown []Lemma
	var facts []logic.Statement
	for _, part := range cases(s.Left.Term()) {
		x, y, _ := s.nodes()
		k := logic.Var("k", logic.Byte)
		within := s.boundOn(part)
		name := fmt.Sprintf("%s: %v lies within %v", s.Name, part, s.Right)
		claim := forall(implies(s.holds(part, k, x, y), within(k, x, y)), arguments(part, k, x, y)...)
		r, index := s.recursionOf(part)
		if r == nil {
			l := a.lemma(name, claim)
			if follows, err := a.follows(ctx, l); !follows {
				return fmt.Sprintf("%v could not be shown to lie within %v", part, s.Right), err
			}
			shown, facts = append(shown, l), append(facts, l.Goal)
			continue
		}
		kept := make([][]guess, len(r.predicates))
		kept[index] = []guess{{name: "lies within " + s.Right.String(), relation: within}}
		round, dropped, err := a.tryRound(ctx, r, kept)
		if dropped || err != nil {
			return fmt.Sprintf("one more step of %v may lead out of %v", part, s.Right), err
		}
		round[0].Goal.Name = "By induction, " + name
		p := r.predicates[index]
		shown, facts = append(shown, round...), append(facts, logic.Bound(name, p, at(within, p)))
	}
	a.lemmas, a.facts = append(a.lemmas, shown...), append(a.facts, facts...)
	return "", nil
}

// boundOn returns the right side as a bound on a part of the left. Like an axiom, a lemma speaks of each
// accessed byte.
func (s stated) boundOn(part *expr.Term) relation {
	return func(k, x, y term) formula {
		if isPerByte(part) {
			return implies(s.accessed.Of(k), s.holds(s.Right.Term(), k, x, y))
		}
		each := logic.Var("k", logic.Byte)
		return s.overBytes(s.holds(s.Right.Term(), each, x, y), each, s.Right)
	}
}

// recursionOf returns the recursion that a translated term is, under any names, or nil.
func (tr *translator) recursionOf(t *expr.Term) (r *recursion, index int) {
	for t.Op() == expr.OpNamed {
		t = t.Args()[0]
	}
	for _, r := range slices.Concat(tr.recursions, tr.borrowed) {
		if index := slices.Index(r.predicates, tr.terms[t]); index >= 0 {
			return r, index
		}
	}
	return nil, 0
}

// UnprovedLemmas returns a line for each stated lemma that was not used, with the reason.
func (o Outcome) UnprovedLemmas() []string {
	if o.attempt == nil {
		return nil
	}
	lines := slices.Clone(o.attempt.refused)
	for _, s := range o.attempt.stated {
		if s.why == "" {
			s.why = "the proof stopped before it"
		}
		lines = append(lines, s.Name+": "+s.why)
	}
	return lines
}
