package cat

import (
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/jsmm"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/unisize"
)

// happensBefore returns the relation by which the model's races are judged. A file names it by calling it
// hb. Under another name it is known by its role, as the one transitive order that tot must contain. A model
// with no such order of its own has the paper's. If another relation may have been meant, a note says so.
func (r *reader) happensBefore(sw expr.Rel) expr.Rel {
	axioms, forms := r.definition.Axioms, model.NewRecogniser()
	hb := r.relationCalled("hb", jsmm.HB.Redefine("sw", sw))
	called := r.scope.find("hb")
	// The hb of an included built-in model is no choice of the file's, which may have replaced every axiom that used it.
	if called != nil && called.value.is(aRelation) && called.model == "" {
		return hb
	}
	orders := causalOrders(axioms, forms)
	if slices.ContainsFunc(orders, func(order expr.Rel) bool { return forms.Same(order, hb) }) {
		return hb
	}
	inTot := slices.DeleteFunc(slices.Clone(orders), func(order expr.Rel) bool { return !isOrdered(axioms, order, forms) })
	if len(inTot) == 1 {
		return inTot[0]
	}
	// Only a relation with a name can have been meant for happens-before.
	named := slices.IndexFunc(orders, func(order expr.Rel) bool { return order.Term().Op() == expr.OpNamed })
	if called == nil && !r.hasRaces && named >= 0 {
		r.changes = append(r.changes, fmt.Sprintf(
			`Races are judged by the paper's hb, since the model defines none. Add "let hb = %s" if that is its happens-before.`, orders[named].Term().Name()))
	}
	return hb
}

// causalOrders returns the relations in some axioms that could be a happens-before: closures and recursive
// definitions that are made of sb and rf, and have one value in an execution. Each comes with its name, if it has one.
func causalOrders(axioms []expr.Axiom, forms *model.Recogniser) (orders []expr.Rel) {
	for t := range expr.Subterms(axioms...) {
		if op := unnamed(t).Op(); t.IsSet() || op != expr.OpClosure && op != expr.OpFix {
			continue
		}
		order := t.Rel()
		if !mentions(order, jsmm.SB, forms) && !mentions(order, unisize.PO, forms) || !mentions(order, jsmm.RF, forms) {
			continue
		}
		if model.CheckJudgesRaces("", order) != nil {
			continue
		}
		switch i := slices.IndexFunc(orders, func(other expr.Rel) bool { return forms.Same(order, other) }); {
		case i < 0:
			orders = append(orders, order)
		case t.Op() == expr.OpNamed:
			orders[i] = order
		}
	}
	return orders
}

// isOrdered reports whether an axiom puts an order in tot, or the relation that the order is the closure of.
func isOrdered(axioms []expr.Axiom, order expr.Rel, forms *model.Recogniser) bool {
	return slices.ContainsFunc(axioms, func(a expr.Axiom) bool {
		return a.Form() == expr.FormOrdered && (forms.Same(a.Rels()[0], order) || forms.Same(a.Rels()[0].Plus(), order))
	})
}

func unnamed(t *expr.Term) *expr.Term {
	for t.Op() == expr.OpNamed {
		t = t.Args()[0]
	}
	return t
}

func mentions(r, input expr.Rel, forms *model.Recogniser) bool {
	for t := range expr.Subterms(expr.Empty("", r)) {
		if t.Op() == expr.OpInput && !t.IsSet() && forms.Same(t.Rel(), input) {
			return true
		}
	}
	return false
}
