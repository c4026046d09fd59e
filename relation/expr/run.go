package expr

import (
	"errors"

	"github.com/tearfree/tearfree/relation"
)

var errNotLoaded = errors.New("expr: the evaluator has no execution loaded")

// run executes instructions, at byte k.
func (e *Evaluator) run(code []slot, k int) {
	for _, at := range code {
		in, v := &e.code[at], &e.values[at]
		if in.isSet {
			e.computeSet(in, v, k)
		} else {
			v.rel = e.computeRel(in, &v.ownRel, k)
		}
	}
}

func (e *Evaluator) computeSet(in *instr, v *value, k int) {
	switch in.op {
	case OpInput:
		v.set = e.env.Set(int(in.a), k)
		return
	case OpUnion:
		v.ownSet.Union(e.values[in.a].set, e.values[in.b].set)
	case OpIntersect:
		v.ownSet.Intersect(e.values[in.a].set, e.values[in.b].set)
	case OpDifference:
		v.ownSet.Difference(e.values[in.a].set, e.values[in.b].set)
	case OpDomain:
		v.ownSet.Domain(e.relation(in.a))
	case OpRange:
		v.ownSet.Range(e.relation(in.a))
	}
	v.set = v.ownSet
}

// computeRel returns the value of a relation instruction: nil, an operand, or out.
func (e *Evaluator) computeRel(in *instr, out *relation.Relation, k int) *relation.Relation {
	if in.op == OpInput {
		return e.env.Relation(int(in.a), k)
	}
	a, b := e.values[in.a].rel, e.values[in.b].rel
	switch in.op {
	case OpUnion:
		if a == nil {
			return b
		}
		if b == nil {
			return a
		}
		return out.Union(a, b)
	case OpDifference:
		if a == nil || b == nil {
			return a
		}
		return out.Difference(a, b)
	case OpIntersect:
		if a != nil && b != nil {
			return unlessEmpty(out.Intersect(a, b))
		}
	case OpCompose:
		if a != nil && b != nil {
			return unlessEmpty(out.Compose(a, b))
		}
	case opRestrict:
		if from, to := e.values[in.a].set, e.values[in.c].set; b != nil && !from.IsEmpty() && !to.IsEmpty() {
			return out.Restrict(from, b, to)
		}
	case OpInverse:
		if a != nil {
			return out.Inverse(a)
		}
	case OpClosure:
		if a != nil {
			return out.Closure(a)
		}
	case OpIdentity:
		return out.Identity(e.events, e.values[in.a].set)
	case OpProduct:
		return out.Product(e.events, e.values[in.a].set, e.values[in.b].set)
	case OpAnyByte:
		return e.unionOverBytes(in, out)
	case opSolve:
		e.solve(in, out)
	case OpFix:
		return b
	}
	return nil
}

func unlessEmpty(r *relation.Relation) *relation.Relation {
	if r.IsEmpty() {
		return nil
	}
	return r
}

func (e *Evaluator) unionOverBytes(in *instr, out *relation.Relation) *relation.Relation {
	out.Reset(e.events)
	for k := range e.bytes {
		e.run(in.body, k)
		if r := e.values[in.a].rel; r != nil {
			out.Union(out, r)
		}
	}
	return unlessEmpty(out)
}

// solve iterates the equations of a fixed point from the empty relation.
func (e *Evaluator) solve(in *instr, scratch *relation.Relation) {
	for _, s := range in.variables {
		v := &e.values[s]
		v.rel = v.ownRel.Reset(e.events)
	}
	for grew := true; grew; {
		grew = false
		e.run(in.body, 0)
		for i, s := range in.variables {
			if v := e.values[s].rel; !scratch.Difference(e.relation(in.bodies[i]), v).IsEmpty() {
				v.Union(v, scratch)
				grew = true
			}
		}
	}
}
