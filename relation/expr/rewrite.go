package expr

import (
	"fmt"
	"iter"
	"slices"
)

// Redefine returns r with def in place of each relation of the given name. It does not look inside def,
// so def may build on the old definition. A model refuses a name that matched nothing; see [Check].
func (r Rel) Redefine(name string, def Rel) Rel {
	return Empty("", r).Redefine(name, def).Rels()[0]
}

// Redefine applies [Rel.Redefine] to each relation of the axiom.
func (a Axiom) Redefine(name string, def Rel) Axiom {
	with := *def.Term()
	if with.op != OpNamed || with.name != name {
		with = *named(name, def.Term())
	}
	with.redefined = true
	matched := false
	a = a.mapTerms(newRewriter(func(t *Term) *Term {
		if t.op != OpNamed || t.name != name || t.isSet {
			return nil
		}
		matched = true
		return &with
	}).rewrite)
	if !matched && len(a.terms) > 0 {
		a.terms[0] = a.terms[0].missing(name)
	}
	return a
}

// missing returns t with the note that Redefine found no use of a name in it.
func (t *Term) missing(name string) *Term {
	if t.op == OpVariable { // known by its address, so it cannot be copied
		t = apply(OpUnion, false, t, emptyRel)
	}
	noted := *t
	noted.missed = append(slices.Clip(t.missed), name)
	return &noted
}

// Check returns an error if some name given to Redefine matched in none of the axioms, as a misspelt one
// would. Each model checks its axioms together, so a name need not occur in every one.
//
// It is for tools.
func Check(axioms ...Axiom) error {
	var missed, matched []string
	for t := range Subterms(axioms...) {
		missed = append(missed, t.missed...)
		if t.redefined {
			matched = append(matched, t.name)
		}
	}
	for _, name := range missed {
		if !slices.Contains(matched, name) {
			return fmt.Errorf("cannot redefine %q: no relation has that name", name)
		}
	}
	return nil
}

// Substitute returns the axiom with a relation in place of each subterm that equals one of the old ones.
// It does not look inside what it puts in.
//
// It is for tools.
func (a Axiom) Substitute(with Rel, old ...Rel) Axiom {
	return a.mapTerms(newRewriter(func(t *Term) *Term {
		switch {
		case t.equal(with.Term()):
			return t
		case slices.ContainsFunc(old, func(r Rel) bool { return t.equal(r.Term()) }):
			return with.Term()
		}
		return nil
	}).rewrite)
}

// Subterms yields each term of the axioms once, after its operands.
//
// It is for tools.
func Subterms(axioms ...Axiom) iter.Seq[*Term] {
	return func(yield func(*Term) bool) {
		seen := map[*Term]bool{}
		var visit func(t *Term) (stop bool)
		visit = func(t *Term) bool {
			if seen[t] {
				return false
			}
			seen[t] = true
			return slices.ContainsFunc(t.args, visit) || !yield(t)
		}
		for _, a := range axioms {
			if slices.ContainsFunc(a.terms, visit) {
				return
			}
		}
	}
}

// rewriter maps terms top-down and keeps shared subterms shared.
type rewriter struct {
	replace func(*Term) *Term // nil to descend into the term
	done    map[*Term]*Term
}

func newRewriter(replace func(*Term) *Term) *rewriter {
	return &rewriter{replace, map[*Term]*Term{}}
}

func (r *rewriter) rewrite(t *Term) *Term {
	if out, ok := r.done[t]; ok {
		return out
	}
	out := r.replace(t)
	if out == nil {
		out = t.mapArgs(r.rewrite)
	}
	r.done[t] = out
	return out
}

// mapArgs applies f to the operands of t, and returns t itself if none changes.
func (t *Term) mapArgs(f func(*Term) *Term) *Term {
	args := make([]*Term, len(t.args))
	for i, a := range t.args {
		args[i] = f(a)
	}
	if slices.Equal(args, t.args) {
		return t
	}
	return t.with(args)
}
