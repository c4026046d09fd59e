package prove

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/logic"
)

// A recursion is a closure or a fixed point. First-order logic cannot say "least", so its facts say only
// that it contains its steps. Anything more must be shown by induction.
type recursion struct {
	term       *expr.Term
	predicates []*logic.Predicate
	named      bool // it is a closure with a name
	// steps returns what one more round adds to each predicate, given some part of each.
	steps func(soFar []relation) []relation
}

// call returns a predicate over nodes as a relation.
func call(p *logic.Predicate) relation {
	return func(k, x, y term) formula {
		if len(p.Parameters) == 3 {
			return p.Of(k, x, y)
		}
		return p.Of(x, y)
	}
}

// at returns a relation as a formula over the parameters of a predicate.
func at(r relation, p *logic.Predicate) formula {
	n := len(p.Parameters)
	return r(p.Parameters[0], p.Parameters[n-2], p.Parameters[n-1])
}

func (tr *translator) recursive(t *expr.Term, name string) *logic.Predicate {
	_, _, index := t.Recursion()
	if r := tr.known(t); r != nil {
		if !slices.Contains(tr.recursions, r) && !slices.Contains(tr.borrowed, r) {
			tr.borrowed = append(tr.borrowed, r)
		}
		return r.predicates[index]
	}
	r := tr.fixedPoint(t)
	if t.Op() == expr.OpClosure {
		r = tr.closure(t, name)
	}
	var whole []relation
	for _, p := range r.predicates {
		whole = append(whole, call(p))
	}
	m := meaning{predicates: r.predicates}
	for i, step := range r.steps(whole) {
		m.bodies = append(m.bodies, at(step, r.predicates[i]))
	}
	for i, p := range r.predicates {
		body := m.bodies[i]
		if t.Op() == expr.OpClosure {
			_, _, z := tr.nodes()
			tr.assumeTransitive(p, z)
			body = at(func(k, x, y term) formula { return tr.holds(t.Args()[0], k, x, y) }, p)
		}
		tr.assume(p.Name+" contains its steps.", forall(implies(body, at(call(p), p)), p.Parameters...))
	}
	tr.recursions, tr.meanings = append(tr.recursions, r), append(tr.meanings, m)
	return r.predicates[index]
}

// known returns the recursion for a term, if this model or the other has one with the same definition.
func (tr *translator) known(t *expr.Term) *recursion {
	earlier := tr.recursions
	if tr.other != nil {
		earlier = slices.Concat(earlier, tr.other.recursions)
	}
	forms := model.NewRecogniser()
	for _, r := range earlier {
		siblings := t.Op() == expr.OpFix && slices.Equal(r.term.Args(), t.Args())
		if siblings || t.Op() == r.term.Op() && forms.Same(r.term.Rel(), t.Rel()) {
			return r
		}
	}
	return nil
}

func (tr *translator) closure(t *expr.Term, name string) *recursion {
	x, y, _ := tr.nodes()
	step := func(k, x, y term) formula { return tr.holds(t.Args()[0], k, x, y) }
	p := tr.declare(tr.prefix+cmp.Or(name, "closure"), "The closure "+t.String(), arguments(t, logic.Var("k", logic.Byte), x, y)...)
	return &recursion{t, []*logic.Predicate{p}, name != "", func(soFar []relation) []relation {
		return []relation{func(k, x, y term) formula {
			_, _, z := tr.nodes()
			return or(step(k, x, y), exists(and(soFar[0](k, x, z), step(k, z, y)), z))
		}}
	}}
}

func (tr *translator) fixedPoint(t *expr.Term) *recursion {
	variables, bodies, _ := t.Recursion()
	r := &recursion{term: t}
	for i, v := range variables {
		x, y, _ := tr.nodes()
		r.predicates = append(r.predicates, tr.declare(tr.prefix+v.Name(), v.Name()+" = "+bodies[i].String(), x, y))
	}
	r.steps = func(soFar []relation) (steps []relation) {
		// What does not mention a variable is translated outside, once and for all.
		open := openTerms(bodies)
		inner := *tr
		inner.terms, inner.variables = map[*expr.Term]*logic.Predicate{}, map[*expr.Term]relation{}
		for t, isOpen := range open {
			if !isOpen {
				inner.variables[t] = func(k, x, y term) formula { return tr.holds(t, k, x, y) }
			}
		}
		for i, v := range variables {
			inner.variables[v] = soFar[i]
		}
		for _, body := range bodies {
			steps = append(steps, func(k, x, y term) formula { return inner.holds(body, k, x, y) })
		}
		return steps
	}
	return r
}

// openTerms says of each subterm of some equations whether it mentions one of their variables.
func openTerms(bodies []*expr.Term) map[*expr.Term]bool {
	open := map[*expr.Term]bool{}
	for _, body := range bodies {
		for t := range expr.Subterms(expr.Empty("", body.Rel())) {
			open[t] = t.Op() == expr.OpVariable || t.Op() != expr.OpFix && slices.ContainsFunc(t.Args(), func(a *expr.Term) bool { return open[a] })
		}
	}
	return open
}

// checkRecursions refuses a closure over the variable of a fixed point, for which there is no induction here.
func checkRecursions(axioms []expr.Axiom) error {
	for t := range expr.Subterms(axioms...) {
		_, bodies, _ := t.Recursion()
		for inner, open := range openTerms(bodies) {
			if open && inner.Op() == expr.OpClosure {
				return fmt.Errorf("%w: the equations of %v take a closure of their own variables", ErrUnsupported, t)
			}
		}
	}
	return nil
}
