package encode

import (
	"slices"

	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/internal/lower"
	"github.com/tearfree/tearfree/internal/model"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// generators strips what does not affect whether a relation has a cycle, or lies within an order.
func generators(r expr.Rel) *expr.Term {
	t := r.Term()
	for t.Op() == expr.OpNamed || t.Op() == expr.OpClosure {
		t = t.Args()[0]
	}
	return t
}

// eachTriple calls visit for each (w, v, r) that a triple may select, with the conditions for it.
func (v *View) eachTriple(t expr.Triple, visit func(selected sat.Lit, k, w, between, r int)) {
	for k, touched := range v.bytes(t.WR, t.WV, t.VR) {
		wr, wv, vr := v.value(t.WR.Term(), k), v.value(t.WV.Term(), k), v.value(t.VR.Term(), k)
		for w := range v.nodes {
			for r := range v.nodes {
				for b := 0; b < len(v.nodes) && w != r && wr[w][r] != sat.False; b++ {
					if b != w && b != r {
						visit(v.And(touched, wr[w][r], wv[w][b], vr[b][r]), k, w, b, r)
					}
				}
			}
		}
	}
}

// requireAbsent requires an Empty or an Irreflexive axiom.
func (v *View) requireAbsent(a expr.Axiom) {
	for _, r := range a.Rels() {
		for _, m := range v.eachByte(r.Term()) {
			for c, l := range m.cells() {
				if c/len(m) == c%len(m) || a.Form() == expr.FormEmpty {
					v.Require(l.Not())
				}
			}
		}
	}
}

// RequireValid requires a model to hold under an unknown tot and mo, and returns the orders that this
// suggests for another: those same ones, or on hardware, the witness of the paper's proof.
func (v *View) RequireValid(m *model.Semantics) Hint {
	axioms := m.Axioms
	v.least = v.least || subtractsFix(axioms...)
	if v.writesBack {
		v.setSources(v.anyWriteBack())
	}
	if m.MO {
		v.inputs[graph.MO] = v.orderWrites(v.newWriteOrder())
	}
	var tot Matrix
	if slices.ContainsFunc(axioms, func(a expr.Axiom) bool { return a.Form() >= expr.FormOrdered }) {
		tot = newOrder(v.Formula, len(v.nodes), upTo(len(v.nodes)))
	}
	var orders []Matrix
	for _, a := range axioms {
		switch a.Form() {
		case expr.FormAcyclic:
			t := generators(a.Rels()[0])
			for _, m := range v.eachByte(t) {
				if order := v.forbidCycles(m); t.Traits()&expr.PerByte == 0 {
					orders = append(orders, order)
				}
			}
		case expr.FormOrdered:
			for _, m := range v.eachByte(a.Rels()[0].Term()) {
				for c, l := range m.cells() {
					v.Require(l.Not(), tot[c/len(m)][c%len(m)])
				}
			}
		case expr.FormNeverBetween:
			for _, t := range a.Triples() {
				v.eachTriple(t, func(selected sat.Lit, _, w, b, r int) { v.Require(selected.Not(), tot[b][w], tot[r][b]) })
			}
		default:
			v.requireAbsent(a)
		}
	}
	if m.Family == model.JavaScript {
		return v.javaScriptHint(tot)
	}
	return v.hardwareHint(orders)
}

// forbidCycles requires an unknown order to contain m, and returns that order.
func (v *View) forbidCycles(m Matrix) Matrix {
	nodes := m.onCycles()
	order := newOrder(v.Formula, len(m), nodes)
	for n, i := range nodes {
		for _, j := range nodes {
			v.Require(m[i][j].Not(), order[i][j])
		}
		if n > 0 && v.areHalves(nodes[n-1], i) {
			// A node that is absent may go anywhere. Keeping it beside its sibling lets the solver learn
			// one fact about an access, rather than one for each kind that it could be.
			first, both := nodes[n-1], v.And(v.nodes[nodes[n-1]].present, v.nodes[i].present)
			v.Require(both, order[first][i])
			for _, j := range nodes {
				v.Require(both, order[first][j].Not(), order[j][i].Not())
			}
		}
	}
	return order
}

// areHalves reports whether two nodes are the read and the write of one aligned access.
func (v *View) areHalves(i, j int) bool {
	a, b := &v.nodes[i], &v.nodes[j]
	return a.access == b.access && a.step == lower.ReadSlot && b.step == lower.WriteSlot && v.accesses[a.access].aligned == sat.True
}

// RequireRaceFree requires a race relation to have no two different events.
func (v *View) RequireRaceFree(race expr.Rel) {
	free := expr.Empty("", race.Minus(expr.Identity()))
	v.least = v.least || subtractsFix(free)
	v.requireAbsent(free)
}
