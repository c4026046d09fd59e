package prove

import (
	"fmt"

	"github.com/tearfree/tearfree/theorem/internal/logic"
)

// A failed compareExchange only reads in the execution. If the conclusion's model has it write back what it
// read, a later read may take that value from either write, and the prover must choose which.

// checkWriteBacks refuses the claims about write-backs for which it cannot choose.
func (c Claim) checkWriteBacks() error {
	switch {
	case !c.Scope.WritesBack:
		return nil
	case c.Premise.Scheme != nil || !c.Conclusion.WritesBack:
	case c.Scope.Dependencies: // the write may have some that the read lacks
	case c.Premise.Model.MO && c.Conclusion.Model.MO: // the premise's mo would not order the write-backs
	default:
		return nil
	}
	return fmt.Errorf("%w: a failed compareExchange writes on one side only", ErrUnsupported)
}

// writingBack returns the execution in which each compareExchange writes. It has no sources until
// [attempt.chooseSources] gives it some.
func (x *execution) writingBack() *execution {
	a, _, _, _ := variables()
	x.size(a, 1) // so that both have the same sizes
	back := *x
	back.writes = x.define("writes-or-writes-back", "", or(x.writes.Of(a), x.compares.Of(a)), a)
	back.rbf, back.rf, back.fresh, back.readsInit = nil, nil, nil, nil
	return &back
}

// chooseSources has a read take each byte from the last write-back that tot puts between its source and itself,
// if there is one. That is an execution of the same run only if the write-back has the same source, which is a goal.
func (a *attempt) chooseSources() {
	v := a.conclusion.view
	w, c, r, k := variables()
	before := func(first, second term) formula { return a.tot.Of(v.node(first), v.node(second)) }
	afterSource := or(a.fresh.Of(k, r), exists(and(a.rbf.Of(k, w, r), before(w, c)), w))
	hides := a.define("hides", "b writes byte k back, between the source of c and c.",
		and(a.compares.Of(c), not(a.writes.Of(c)), a.on.Of(c, k), before(c, r), afterSource), k, c, r)
	unhidden := forall(not(hides.Of(k, c, r)), c)
	last := and(hides.Of(k, w, r), forall(not(and(hides.Of(k, c, r), before(w, c))), c))

	back := v.execution
	back.rbf = a.define("back.rbf", "", or(and(a.rbf.Of(k, w, r), unhidden), last), k, w, r)
	back.fresh = a.define("back.fresh", "", and(a.fresh.Of(k, r), unhidden), k, r)
	back.rf = a.define("back.rf", "", exists(back.rbf.Of(k, w, r), k), w, r)
	back.readsInit = a.define("back.reads-init", "", exists(back.fresh.Of(k, r), k), r)

	sameSource := and(implies(a.fresh.Of(k, c), a.fresh.Of(k, r)), forall(implies(a.rbf.Of(k, w, c), a.rbf.Of(k, w, r)), w))
	goal := logic.Statement{Name: "A failed compareExchange writes back the value that a later read takes", Formula: forall(implies(hides.Of(k, c, r), sameSource), k, c, r)}
	a.goals = append(a.goals, goal)
}
