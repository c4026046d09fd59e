package prove

import (
	"context"
	"slices"
)

// A guess is a relation that may contain a closure of the conclusion.
type guess struct {
	name string
	relation
	// then is a simpler bound that follows from this one, and that the goals use in its place. It may be nil.
	then *guess
}

// guesses returns the bounds to try for a recursion. None need be right, since each is checked.
func (a *attempt) guesses(r *recursion) []guess {
	v := a.conclusion.view
	all := []guess{
		{name: "ends at no Init", relation: func(_, _, y term) formula { return not(v.isInit(y)) }},
		{name: "lies within " + a.tot.Name, relation: call(a.tot)},
	}
	if a.premise.machine == nil {
		return append(all, a.boundsOfLanguage(r)...)
	}
	return append(all, a.boundsOfMachine(r)...)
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
			all = append(all, guess{name: "lies within " + p.Name, relation: a.carry(p)})
		}
	}
	return all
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
			if c.then != nil {
				if err := a.show(ctx, "So "+p.Name+" "+c.then.name, forall(implies(at(c.relation, p), at(c.then.relation, p)), p.Parameters...)); err != nil {
					return err
				}
				c = *c.then
			}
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
