package prove

import (
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/logic"
)

// A translator turns the terms of one model into formulas over a view.
type translator struct {
	*view
	prefix string
	// writes is the predicate for co or mo.
	writes *logic.Predicate
	// recursions has the closures and fixed points so far, each after those that it uses.
	recursions []*recursion
	// other, if not nil, is the translator of another model over the same view. A closure that both have is
	// one predicate, which is listed in borrowed.
	other    *translator
	borrowed []*recursion

	terms     map[*expr.Term]*logic.Predicate
	variables map[*expr.Term]relation // of the fixed point being translated
}

// A relation gives the formula that two nodes are related, at a byte if it depends on one.
type relation func(k, x, y term) formula

func (v *view) translator(prefix string) *translator {
	return &translator{view: v, prefix: prefix, terms: map[*expr.Term]*logic.Predicate{}}
}

func isPerByte(t *expr.Term) bool { return t.Traits()&expr.PerByte != 0 }

// arguments returns those that the predicate for a term takes.
func arguments(t *expr.Term, k, x, y term) (all []term) {
	if isPerByte(t) {
		all = append(all, k)
	}
	if t.IsSet() {
		return append(all, x)
	}
	return append(all, x, y)
}

// holds returns the formula that a relation has a pair, or that a set has x.
func (tr *translator) holds(t *expr.Term, k, x, y term) formula {
	if r, ok := tr.variables[t]; ok {
		return r(k, x, y)
	}
	if tr.terms[t] == nil {
		tr.terms[t] = tr.predicate(t)
	}
	return tr.terms[t].Of(arguments(t, k, x, y)...)
}

func (tr *translator) predicate(t *expr.Term) *logic.Predicate {
	switch t.Op() {
	case expr.OpInput:
		b, _ := graph.Bind(t) // the model has compiled, so its inputs are known
		if b.Input == graph.CO || b.Input == graph.MO {
			return tr.writes
		}
		return tr.input(b)
	case expr.OpClosure, expr.OpFix:
		return tr.recursive(t, "")
	case expr.OpNamed:
		if body := t.Args()[0]; body.Op() == expr.OpClosure && tr.terms[body] == nil {
			tr.terms[body] = tr.recursive(body, t.Name())
			return tr.terms[body]
		}
	}
	x, y, _ := tr.nodes()
	k := logic.Var("k", logic.Byte)
	p := &logic.Predicate{Parameters: arguments(t, k, x, y), Body: tr.body(t, k, x, y)}
	if t.Op() == expr.OpNamed && t.Args()[0].Op() != expr.OpInput {
		p.Name, p.Comment = tr.unique(tr.prefix+t.Name()), t.Name()+" = "+t.Args()[0].String()
	}
	return p
}

func (tr *translator) body(t *expr.Term, k, x, y term) formula {
	args := t.Args()
	_, _, z := tr.nodes()
	switch t.Op() {
	case expr.OpAll:
		return tr.exists(x)
	case expr.OpNamed:
		return tr.holds(args[0], k, x, y)
	case expr.OpUnion:
		return or(tr.holds(args[0], k, x, y), tr.holds(args[1], k, x, y))
	case expr.OpIntersect:
		return and(tr.holds(args[0], k, x, y), tr.holds(args[1], k, x, y))
	case expr.OpDifference:
		return and(tr.holds(args[0], k, x, y), not(tr.holds(args[1], k, x, y)))
	case expr.OpCompose:
		return tr.compose(args[0], args[1], k, x, y)
	case expr.OpInverse:
		return tr.holds(args[0], k, y, x)
	case expr.OpIdentity:
		return and(tr.identical(x, y), tr.holds(args[0], k, x, nil))
	case expr.OpProduct:
		return and(tr.holds(args[0], k, x, nil), tr.holds(args[1], k, y, nil))
	case expr.OpDomain:
		return exists(tr.holds(args[0], k, x, z), z)
	case expr.OpRange:
		return exists(tr.holds(args[0], k, z, x), z)
	case expr.OpAnyByte:
		some := logic.Var("k", logic.Byte)
		return exists(and(tr.accessed.Of(some), tr.holds(args[0], some, x, y)), some)
	}
	return logic.False // OpEmpty
}

// compose spares a quantifier, and so a witness, wherever one side is a set.
func (tr *translator) compose(first, second *expr.Term, k, x, y term) formula {
	if set := tr.filterOf(first); set != nil {
		return and(tr.holds(set, k, x, nil), tr.holds(second, k, x, y))
	}
	if set := tr.filterOf(second); set != nil {
		return and(tr.holds(set, k, y, nil), tr.holds(first, k, x, y))
	}
	_, _, z := tr.nodes()
	return exists(and(tr.holds(first, k, x, z), tr.holds(second, k, z, y)), z)
}

// filterOf returns s if t is [s], or [s] ∪ r where executions in the scope have no r. Otherwise it returns nil.
func (tr *translator) filterOf(t *expr.Term) *expr.Term {
	x, y, _ := tr.nodes()
	switch args := t.Args(); {
	case t.Op() == expr.OpIdentity:
		return args[0]
	case t.Op() == expr.OpNamed, t.Op() == expr.OpUnion && tr.holds(args[1], logic.Var("k", logic.Byte), x, y) == logic.False:
		return tr.filterOf(args[0])
	}
	return nil
}

// overBytes quantifies a formula over the accessed bytes k if one of some relations depends on k.
func (tr *translator) overBytes(f formula, k term, rels ...expr.Rel) formula {
	if slices.ContainsFunc(rels, func(r expr.Rel) bool { return isPerByte(r.Term()) }) {
		return forall(implies(tr.accessed.Of(k), f), k)
	}
	return f
}

// statements returns what an axiom says, given tot. An Acyclic one says that a closure is irreflexive.
func (tr *translator) statements(a expr.Axiom, tot *logic.Predicate) (all []logic.Statement) {
	x, y, z := tr.nodes()
	k := logic.Var("k", logic.Byte)
	for i, t := range a.Triples() {
		selected := and(tr.holds(t.WR.Term(), k, x, z), tr.holds(t.WV.Term(), k, x, y), tr.holds(t.VR.Term(), k, y, z))
		f := tr.overBytes(forall(not(and(selected, tot.Of(x, y), tot.Of(y, z))), x, y, z), k, t.WR, t.WV, t.VR)
		all = append(all, logic.Statement{Name: fmt.Sprintf("%s, case %d: never w tot v tot r, where %v", a.Name(), i+1, t), Formula: f})
	}
	if a.Form() == expr.FormNeverBetween || len(a.Rels()) == 0 {
		return all
	}
	r := a.Rels()[0]
	var f formula
	switch a.Form() {
	case expr.FormEmpty:
		f = forall(not(tr.holds(r.Term(), k, x, y)), x, y)
	case expr.FormIrreflexive:
		f = forall(not(tr.holds(r.Term(), k, x, x)), x)
	case expr.FormAcyclic:
		f = forall(not(tr.holds(r.Plus().Term(), k, x, x)), x)
	default:
		f = forall(implies(tr.holds(r.Term(), k, x, y), tot.Of(x, y)), x, y)
	}
	return []logic.Statement{{Name: a.String(), Formula: tr.overBytes(f, k, r)}}
}
