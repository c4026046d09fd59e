package encode

import (
	"math/bits"
	"slices"

	"github.com/tearfree/tearfree/relation/expr"
	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// fix returns one component of a fixed point. A solution that is not the least can add false solutions but
// lose no true one, and the concrete checker has the last word on each.
func (v *View) fix(t *expr.Term) Matrix {
	variables, bodies, index := t.Recursion()
	for sibling, solution := range v.solutions {
		if slices.Equal(sibling.Args(), t.Args()) {
			return solution[index]
		}
	}
	e := equations{v, variables, bodies}
	solution := e.anySolution()
	if v.least {
		solution = e.leastSolution(solution)
	}
	v.solutions[t] = solution
	return solution[index]
}

type equations struct {
	*View
	variables, bodies []*expr.Term
}

func (e equations) empty() []Matrix {
	values := make([]Matrix, len(e.variables))
	for i := range values {
		values[i] = newMatrix(len(e.nodes))
	}
	return values
}

// apply returns the bodies, given the variables.
func (e equations) apply(values []Matrix) (next []Matrix) {
	// Edited models may share variables between different equations, so these get a memory of their own.
	inner := *e.View
	inner.values = map[termAt]Matrix{}
	for i, variable := range e.variables {
		inner.values[termAt{variable, 0}] = values[i]
	}
	for _, body := range e.bodies {
		next = append(next, inner.value(body, 0))
	}
	return next
}

// anySolution returns unknowns that satisfy the equations. Only the pairs that those can reach get one.
func (e equations) anySolution() []Matrix {
	solution, n := e.empty(), len(e.nodes)
	for grew := true; grew; {
		grew = false
		for i, body := range e.apply(solution) {
			for c, l := range body.cells() {
				if cell := &solution[i][c/n][c%n]; l != sat.False && *cell == sat.False {
					*cell, grew = e.Var(), true
				}
			}
		}
	}
	for i, body := range e.apply(solution) {
		cells := body.cells()
		for c, l := range solution[i].cells() {
			e.Require(l, cells[c].Not())
			e.Require(l.Not(), cells[c])
		}
	}
	return solution
}

// leastSolution iterates the equations for as many rounds as a closure would need. In an execution where
// they have not settled by then, it falls back on the given solution.
func (e equations) leastSolution(fallback []Matrix) []Matrix {
	rounds := len(e.nodes)
	if slices.ContainsFunc(e.bodies, e.squares) {
		rounds = 1 + bits.Len(uint(rounds-1))
	}
	reached := e.empty()
	for ; rounds > 0 && !e.Abandoned(); rounds-- {
		reached = e.apply(reached)
	}
	var grows []sat.Lit
	for i, next := range e.apply(reached) {
		before := reached[i].cells()
		for c, l := range next.cells() {
			grows = append(grows, e.And(l, before[c].Not()))
		}
	}
	unsettled := e.Or(grows...)
	for c, m := range reached {
		reached[c] = tabulate(len(m), func(i, j int) sat.Lit { return e.Or(m[i][j], e.And(unsettled, fallback[c][i][j])) })
	}
	return reached
}

// squares reports whether a body has a case v;v, with which each round doubles the length of its paths.
func (e equations) squares(body *expr.Term) bool {
	return len(e.variables) == 1 && slices.ContainsFunc(flatten(body, expr.OpUnion), func(t *expr.Term) bool {
		return t.Op() == expr.OpCompose && t.Args()[0] == e.variables[0] && t.Args()[1] == e.variables[0]
	})
}

// subtractsFix reports whether a larger solution of some fixed point could make an axiom hold.
func subtractsFix(axioms ...expr.Axiom) bool {
	recursive := map[*expr.Term]bool{}
	for t := range expr.Subterms(axioms...) {
		args := t.Args()
		if t.Op() == expr.OpDifference && recursive[args[1]] {
			return true
		}
		recursive[t] = t.Op() == expr.OpFix || slices.ContainsFunc(args, func(a *expr.Term) bool { return recursive[a] })
	}
	return false
}
