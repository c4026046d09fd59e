package prove

import (
	"fmt"
	"slices"

	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/logic"
)

// A premise is the facts that a model's axioms give.
type premise struct {
	*translator
	machine *machine // or nil for JavaScript
	tot     *logic.Predicate
	// orders has, for each Acyclic axiom that does not depend on the byte, a total order that contains its relation.
	orders []*logic.Predicate
}

func (x *execution) assumePremise(c Claim) (*premise, error) {
	p, m := new(premise), c.Premise.Model
	if c.Premise.Scheme != nil {
		var err error
		if p.machine, err = x.hardware(c.Premise.Scheme, c.styleOf(c.Premise)); err != nil {
			return nil, err
		}
		p.translator = p.machine.translator("hw.")
	} else {
		name := "js"
		if !c.sharesView() {
			name = "premise"
		}
		p.translator = x.javaScript(name, c.styleOf(c.Premise), c.Premise).translator("premise.")
	}
	return p, p.assumeModel(m, c.Premise.RaceFree)
}

// assumeModel declares the orders under which a model holds, and assumes its axioms.
func (p *premise) assumeModel(m *model.Semantics, raceFree bool) error {
	x := p.execution
	if p.machine != nil || m.MO {
		p.writes = p.writeOrder(map[bool]string{true: "mo", false: "co"}[m.MO], "The order of writes under which the premise holds.")
		x.meanings = append(x.meanings, meaning{predicates: []*logic.Predicate{p.writes}, searched: searchedWrites})
	}
	if slices.ContainsFunc(m.Axioms, mentionsTot) {
		p.tot = p.totalOrder("tot", "The tot under which the premise holds.")
		x.meanings = append(x.meanings, meaning{predicates: []*logic.Predicate{p.tot}, searched: searchedTot})
	}
	axioms := m.Axioms
	if raceFree {
		axioms = append(slices.Clip(axioms), expr.Empty("There is no race", m.Race.Minus(expr.Identity())))
	}
	for _, a := range axioms {
		p.assumeAxiom(a)
	}
	return checkRecursions(axioms)
}

func mentionsTot(a expr.Axiom) bool { return a.Form() >= expr.FormOrdered }

func (p *premise) assumeAxiom(a expr.Axiom) {
	switch {
	case a.Form() == expr.FormPredicate: // leaving a fact out is always safe
	case a.Form() != expr.FormAcyclic:
		for _, s := range p.statements(a, p.tot) {
			p.assume(s.Name, s.Formula)
		}
	case isPerByte(a.Rels()[0].Term()):
		p.assumeNoShortCycle(a)
	default:
		order := p.totalOrder(a.Name(), "A total order that contains the relation of "+a.Name()+", which has no cycle.")
		body := at(func(k, x, y term) formula { return p.holds(a.Rels()[0].Term(), k, x, y) }, order)
		for _, part := range cases(a.Rels()[0].Term()) { // one at a time, so that a certificate can leave most out
			contained := implies(at(func(k, x, y term) formula { return p.holds(part, k, x, y) }, order), at(call(order), order))
			p.assume(fmt.Sprintf("%s contains %v.", order.Name, part), forall(contained, order.Parameters...))
		}
		p.orders = append(p.orders, order)
		p.meanings = append(p.meanings, meaning{predicates: []*logic.Predicate{order}, bodies: []formula{body}, total: p.view})
	}
}

// assumeNoShortCycle is for an axiom that holds at each byte, where an order for each would cost too much.
// Every pattern of incoherence has at most four steps.
func (p *premise) assumeNoShortCycle(a expr.Axiom) {
	r := a.Rels()[0].Named(a.Name())
	path := r
	for steps := 1; steps <= 4; steps++ {
		s := p.statements(expr.Irreflexive("", path), nil)[0]
		p.assume(fmt.Sprintf("%v, and so has no cycle of %d.", a, steps), s.Formula)
		path = path.Then(r)
	}
}

// cases returns the relations that t is the union of.
func cases(t *expr.Term) []*expr.Term {
	switch args := t.Args(); {
	case t.Op() == expr.OpUnion:
		return append(cases(args[0]), cases(args[1])...)
	case t.Op() == expr.OpNamed && args[0].Op() == expr.OpUnion:
		return cases(args[0])
	}
	return []*expr.Term{t}
}
