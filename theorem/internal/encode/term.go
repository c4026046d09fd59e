package encode

import (
	"iter"
	"slices"

	"github.com/tearfree/tearfree/internal/graph"
	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// value returns a term at byte k. A set s is held as the relation [s].
func (v *View) value(t *expr.Term, k int) Matrix {
	if t.Traits()&expr.PerByte == 0 {
		k = 0
	}
	if v.Abandoned() {
		return newMatrix(len(v.nodes))
	}
	m, ok := v.values[termAt{t, k}]
	if !ok {
		m = v.compute(t, k)
		v.values[termAt{t, k}] = m
	}
	return m
}

func (v *View) compute(t *expr.Term, k int) Matrix {
	n, args := len(v.nodes), t.Args()
	switch t.Op() {
	case expr.OpEmpty:
		return newMatrix(n)
	case expr.OpAll:
		return v.set(func(n *node) sat.Lit { return n.present })
	case expr.OpInput:
		return v.input(t, k)
	case expr.OpFix:
		return v.fix(t)
	case expr.OpAnyByte:
		return unionOf(v.Formula, append(v.eachByte(args[0]), newMatrix(n))...)
	case expr.OpUnion:
		var operands []Matrix
		for _, a := range flatten(t, expr.OpUnion) {
			operands = append(operands, v.value(a, k))
		}
		return unionOf(v.Formula, operands...)
	}
	a := v.value(args[0], k)
	switch t.Op() {
	case expr.OpNamed, expr.OpIdentity:
		return a
	case expr.OpInverse:
		return a.inverse()
	case expr.OpClosure:
		return closure(v.Formula, a)
	case expr.OpRange:
		a = a.inverse()
		fallthrough
	case expr.OpDomain:
		lits := make([]sat.Lit, n)
		for i, row := range a {
			lits[i] = v.Or(row...)
		}
		return diagonal(lits)
	}
	b := v.value(args[1], k)
	switch t.Op() {
	case expr.OpIntersect:
		return tabulate(n, func(i, j int) sat.Lit { return v.And(a[i][j], b[i][j]) })
	case expr.OpDifference:
		return tabulate(n, func(i, j int) sat.Lit { return v.And(a[i][j], b[i][j].Not()) })
	case expr.OpProduct:
		return tabulate(n, func(i, j int) sat.Lit { return v.And(a[i][i], b[j][j]) })
	}
	return compose(v.Formula, a, b)
}

// flatten returns the operands of a run of one operator.
func flatten(t *expr.Term, op expr.Op) []*expr.Term {
	if t.Op() != op {
		return []*expr.Term{t}
	}
	return append(flatten(t.Args()[0], op), flatten(t.Args()[1], op)...)
}

// anyByte stands for k where no term depends on it.
const anyByte = -1

// bytes yields each k at which some relations, all needed at once, take a value. With it comes the
// condition for that value to count: a graph does not look at a byte that nothing accesses.
func (v *View) bytes(rels ...expr.Rel) iter.Seq2[int, sat.Lit] {
	return func(yield func(int, sat.Lit) bool) {
		if !slices.ContainsFunc(rels, func(r expr.Rel) bool { return r.Term().Traits()&expr.PerByte != 0 }) {
			yield(anyByte, sat.True)
			return
		}
		implied := slices.ContainsFunc(rels, func(r expr.Rel) bool { return vanishes(r.Term()) })
		for k, touched := range v.touched {
			if touched == sat.False || v.repeats(k) && !v.splitsInit {
				continue
			}
			if v.Abandoned() || !yield(k, v.Or(touched, sat.Const(implied))) {
				return
			}
		}
	}
}

// eachByte returns the value of a relation at each byte.
func (v *View) eachByte(t *expr.Term) (ms []Matrix) {
	for k, counts := range v.bytes(t.Rel()) {
		m := v.value(t, k)
		ms = append(ms, tabulate(len(m), func(i, j int) sat.Lit { return v.And(counts, m[i][j]) }))
	}
	return ms
}

// vanishes reports whether a term is sure to be empty at a byte that nothing accesses.
func vanishes(t *expr.Term) bool {
	args := t.Args()
	switch {
	case t.Traits()&expr.PerByte == 0:
		return false
	case t.Op() == expr.OpInput:
		return true
	case t.Op() == expr.OpUnion:
		return vanishes(args[0]) && vanishes(args[1])
	case t.Op() == expr.OpDifference || len(args) == 1:
		return vanishes(args[0])
	}
	return vanishes(args[0]) || vanishes(args[1])
}

func (v *View) input(t *expr.Term, k int) Matrix {
	b, _ := graph.Bind(t) // the model has compiled, so its inputs are known
	switch b.Input {
	case graph.HasOp:
		return v.set(func(n *node) sat.Lit { return v.has(n, b.Op) })
	case graph.HasSize:
		return v.set(func(n *node) sat.Lit { return v.hasSize(n, b.Size) })
	case graph.AtByte:
		return v.set(func(n *node) sat.Lit { return n.covers[k] })
	case graph.RBF:
		return v.rbf[k]
	}
	if m, ok := v.inputs[b.Input]; ok {
		return m
	}
	return newMatrix(len(v.nodes))
}
