package prove

import (
	"context"
	"slices"

	"github.com/tearfree/tearfree/theorem/internal/logic"
)

// A guess is a relation that may contain a closure of the conclusion.
type guess struct {
	name string
	relation
}

// guesses returns the bounds to try for a recursion. None need be right, since each is checked.
func (a *attempt) guesses(r *recursion) []guess {
	v := a.conclusion.view
	all := []guess{
		{"ends at no Init", func(_, _, y term) formula { return not(v.isInit(y)) }},
		{"lies within " + a.tot.Name, call(a.tot)},
	}
	if a.premise.machine == nil {
		return append(all, a.boundsOfLanguage(r)...)
	}
	// A machine that has a closure to match, as IMM has hb, will have named it. Each guess takes seconds.
	for _, own := range a.premise.recursions {
		if own.named && len(own.predicates[0].Parameters) == 2 {
			all = append(all, a.threadsInOrder(own.predicates[0]))
		}
	}
	if a.time != nil {
		all = append(all, a.threadsInOrder(a.time))
	}
	return all
}

// boundsOfLanguage returns the orders and the recursions of a JavaScript premise.
func (a *attempt) boundsOfLanguage(r *recursion) (all []guess) {
	relations := slices.Clone(a.premise.orders)
	for _, own := range a.premise.recursions {
		relations = append(relations, own.predicates...)
	}
	sameBytes := len(r.predicates[0].Parameters) == 3 && a.premise.view == a.conclusion.view
	for _, p := range relations {
		if p != a.tot && !slices.Contains(r.predicates, p) && (len(p.Parameters) == 2 || sameBytes) {
			all = append(all, guess{"lies within " + p.Name, a.carry(p)})
		}
	}
	return all
}

// threadsInOrder is the bound that hb has on a machine with one order for all threads: either a is
// sequenced before b, or all up to a in its thread comes before all from b on in its own.
func (a *attempt) threadsInOrder(order *logic.Predicate) guess {
	m := a.premise.machine
	e, f, _, _ := variables()
	h, g, _ := m.nodes()
	upTo := func(first, second term) formula { return or(equal(first, second), a.sb.Of(first, second)) }
	around := and(m.isTimed(h), m.isTimed(g), upTo(h.Event(), e), upTo(f, g.Event()))
	p := a.define("threads-in-"+order.Name, "All up to a in its thread comes before all from b on in its own.", forall(implies(around, order.Of(h, g)), h, g), e, f)
	return guess{
		"is sb, or puts its threads in the order of " + order.Name,
		a.between(func(e, f term) formula { return or(a.sb.Of(e, f), p.Of(e, f)) }),
	}
}

// boundRecursion finds the largest set of guesses that are inductive together, and assumes them. It
// drops any that a round of the recursion could break, until no more are dropped.
func (a *attempt) boundRecursion(ctx context.Context, r *recursion) error {
	kept := make([][]guess, len(r.predicates))
	all := a.guess(r)
	for i := range kept {
		kept[i] = slices.Clone(all)
	}
	for {
		lemmas, dropped, err := a.tryRound(ctx, r, kept)
		if err != nil {
			return err
		}
		if !dropped {
			a.lemmas = append(a.lemmas, lemmas...)
			break
		}
	}
	for i, p := range r.predicates {
		for _, c := range kept[i] {
			a.bound(p.Name+" "+c.name+", by the induction above.", p, at(c.relation, p))
		}
	}
	return nil
}

// tryRound drops from kept the guesses that one round does not preserve, and returns the lemmas for the rest.
func (a *attempt) tryRound(ctx context.Context, r *recursion, kept [][]guess) (lemmas []Lemma, dropped bool, err error) {
	var soFar []relation
	for i, p := range r.predicates {
		hypothesis := slices.Clone(kept[i])
		soFar = append(soFar, func(k, x, y term) formula {
			all := []formula{call(p)(k, x, y)}
			for _, c := range hypothesis {
				all = append(all, c.relation(k, x, y))
			}
			return and(all...)
		})
	}
	for i, step := range r.steps(soFar) {
		p := r.predicates[i]
		var preserved []guess
		for _, c := range kept[i] {
			lemma := a.lemma("By induction, "+p.Name+" "+c.name, forall(implies(at(step, p), at(c.relation, p)), p.Parameters...))
			follows, err := a.follows(ctx, lemma)
			if err != nil {
				return nil, false, err
			}
			if follows {
				preserved, lemmas = append(preserved, c), append(lemmas, lemma)
			}
		}
		dropped = dropped || len(preserved) < len(kept[i])
		kept[i] = preserved
	}
	return lemmas, dropped, nil
}
