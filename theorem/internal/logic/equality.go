package logic

import "github.com/tearfree/tearfree/theorem/internal/sat"

// equality returns the literal that two values are the same.
func (g *Grounder) equality(a, b Value) sat.Lit {
	switch {
	case a == b || g.closed || a.Constructor != b.Constructor:
		return sat.Const(a == b)
	case a.Constructor != None:
		return g.And(g.equality(Value{None, a.Event, None}, Value{None, b.Event, None}), g.equality(Value{None, None, a.Byte}, Value{None, None, b.Byte}))
	}
	return g.equal[[2]Value{a, b}]
}

// addEquality lets any two constants of a sort be equal, as an equivalence. The first few are all different.
func (g *Grounder) addEquality(sort *Sort, different int) {
	values := g.Values(sort)
	for i, a := range values {
		for j, b := range values[:i] {
			ab := sat.False
			if i >= different {
				ab = g.Var()
			}
			g.equal[[2]Value{a, b}], g.equal[[2]Value{b, a}] = ab, ab
			for _, c := range values[:j] {
				ac, bc := g.equality(a, c), g.equality(b, c)
				g.Require(ab.Not(), bc.Not(), ac)
				g.Require(ab.Not(), ac.Not(), bc)
				g.Require(ac.Not(), bc.Not(), ab)
			}
		}
	}
}

// addCongruence makes each new atom agree with those that differ from it in one constant, if that is equal.
func (g *Grounder) addCongruence() {
	seen := map[atom]bool{}
	for _, a := range g.fresh {
		for i := range a.Parameters {
			own := a.Arguments[i]
			for _, other := range g.neighbours(own) {
				b := a
				b.Arguments[i] = other
				if l, ok := g.atoms[b]; ok && !seen[b] {
					differ := g.equality(own, other).Not()
					g.Require(differ, l.Not(), g.atoms[a])
					g.Require(differ, l, g.atoms[a].Not())
				}
			}
		}
		seen[a] = true
	}
	g.fresh = nil
}

func (g *Grounder) neighbours(v Value) (others []Value) {
	for _, e := range upTo(g.Events, v.Event != None) {
		if e != v.Event {
			others = append(others, Value{v.Constructor, e, v.Byte})
		}
	}
	for _, b := range upTo(g.Bytes, v.Byte != None) {
		if b != v.Byte {
			others = append(others, Value{v.Constructor, v.Event, b})
		}
	}
	return others
}
