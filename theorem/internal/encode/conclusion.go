package encode

import (
	"maps"
	"slices"

	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// Violations returns a literal for each way in which a model can fail under a tot that extends the hint,
// Init first, and under the hint's mo. If a sketch is invalid under every tot and mo, then it, or one with
// some threads swapped, can make one of the literals hold.
func (v *View) Violations(m *model.Semantics, hint Hint) []sat.Lit {
	c := v.choosing(m, hint)
	if !slices.ContainsFunc(m.Axioms, c.maySelect) {
		// Some tot will do exactly if what it must contain has no cycle, which needs no hint.
		hint = Hint{concrete: hint.concrete}
	}
	return c.violations(m.Axioms, hint)
}

// maySelect reports whether an axiom could keep an event from between two others.
func (v *View) maySelect(a expr.Axiom) (may bool) {
	for _, t := range a.Triples() {
		v.eachTriple(t, func(selected sat.Lit, _, _, _, _ int) { may = may || selected != sat.False })
	}
	return may
}

// choosing returns a copy of the view in which the hint has made the choices that a sketch leaves open.
func (v *View) choosing(m *model.Semantics, hint Hint) *View {
	c := *v
	c.least = true
	if !m.MO && !v.writesBack {
		return &c
	}
	c.inputs, c.values, c.solutions = maps.Clone(v.inputs), map[termAt]Matrix{}, map[*expr.Term][]Matrix{}
	if hint.writes == nil || v.writesBack {
		hint.writes = c.extension(hint)
	}
	if v.writesBack {
		c.setSources(v.writeBack(hint.writes))
	}
	if m.MO {
		c.inputs[graph.MO] = c.orderWrites(c.betweenAccesses(hint.writes))
	}
	return &c
}

func (v *View) violations(axioms []expr.Axiom, hint Hint) []sat.Lit {
	order, disordered := v.orderUnder(axioms, hint)
	ways := []sat.Lit{disordered}
	var lits []sat.Lit
	note := func(l sat.Lit, k int, nodes ...int) {
		if l != sat.False && !hint.concrete {
			l = v.And(l, v.leads(k, nodes))
		}
		lits = append(lits, l)
	}
	finishWay := func() { ways, lits = append(ways, v.Or(lits...)), nil }
	for _, a := range axioms {
		switch a.Form() {
		case expr.FormOrdered:
		case expr.FormNeverBetween:
			for _, t := range a.Triples() {
				v.eachTriple(t, func(selected sat.Lit, k, w, b, r int) {
					note(v.And(selected, order[b][w].Not(), order[r][b].Not()), k, r, w, b)
				})
				finishWay()
			}
		default:
			for _, r := range a.Rels() {
				for k, counts := range v.bytes(r) {
					v.eachBreach(a.Form(), r, k, func(l sat.Lit, nodes ...int) { note(v.And(counts, l), k, nodes...) })
				}
			}
			finishWay()
		}
	}
	return ways
}

// eachBreach calls visit for each way in which a relation can fail to be empty, irreflexive or acyclic,
// with some nodes that take part.
func (v *View) eachBreach(form expr.Form, r expr.Rel, k int, visit func(l sat.Lit, nodes ...int)) {
	switch form {
	case expr.FormAcyclic:
		visit(hasCycle(v.Formula, v.value(generators(r), k)))
	case expr.FormEmpty:
		m := v.value(r.Term(), k)
		for c, l := range m.cells() {
			visit(l, c/len(m), c%len(m))
		}
	default:
		legs := v.legs(r.Term(), k)
		for a := range v.nodes {
			for b := range v.nodes {
				for c := range v.nodes {
					visit(v.And(legs[0][a][b], legs[1][b][c], legs[2][c][a]), a, b, c)
				}
			}
		}
	}
}

// legs writes a relation as the composition of three, so that a loop in it has three nodes to speak of.
func (v *View) legs(t *expr.Term, k int) [3]Matrix {
	stay := v.set(func(*node) sat.Lit { return sat.True })
	legs, n := [3]Matrix{stay, stay, stay}, -1
	for _, factor := range flatten(t, expr.OpCompose) {
		if n < 0 || n < 2 && factor.Op() != expr.OpIdentity {
			n++
		}
		legs[n] = compose(v.Formula, legs[n], v.value(factor, k))
	}
	return legs
}

// orderUnder returns a partial order on the nodes that extends the hint, and the literal that it fails to
// contain what the axioms put in tot.
func (v *View) orderUnder(axioms []expr.Axiom, hint Hint) (order Matrix, disordered sat.Lit) {
	first := v.first
	order = tabulate(len(v.nodes), func(i, j int) sat.Lit {
		if i < first || j < first {
			return sat.Const(i < first && j >= first)
		}
		return hint.order.at(v.place(&v.nodes[i]), v.place(&v.nodes[j]))
	})
	required := newMatrix(len(order))
	for _, a := range axioms {
		if a.Form() == expr.FormOrdered {
			required = unionOf(v.Formula, append(v.eachByte(generators(a.Rels()[0])), required)...)
		}
	}
	if hint.closed {
		return order, v.Or(tabulate(len(order), func(i, j int) sat.Lit { return v.And(required[i][j], order[i][j].Not()) }).cells()...)
	}
	order = unionOf(v.Formula, required, order)
	return closure(v.Formula, order), hasCycle(v.Formula, order)
}
