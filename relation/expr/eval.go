package expr

import (
	"context"

	"github.com/tearfree/tearfree/relation"
	"github.com/tearfree/tearfree/relation/internal/tot"
)

// An Env supplies the inputs of a [Program], each known by its index in [Program.Inputs].
// Relations must have exactly the size of the execution; nil stands for an empty one.
//
// It is for tools.
type Env interface {
	// Size returns the number of events, and of bytes that [PerByte] inputs range over.
	Size() (events, bytes int)
	// Relation returns the value of a relation input. For a PerByte input k is the byte, and the
	// value need only last until that input is asked for again.
	Relation(input, k int) *relation.Relation
	// Set is like Relation, for a set input.
	Set(input, k int) relation.Set
}

// An Evaluator runs a [Program]. Once its buffers have grown to the size of the executions, it does
// not allocate. It is not safe for concurrent use.
//
// It is for tools.
type Evaluator struct {
	code          []instr
	program       *Program
	env           Env
	events, bytes int
	values        []value
	none          relation.Relation
	args          []*relation.Relation
	solver        tot.Solver
}

// A value is the content of a slot. rel is nil when it is known to be empty, which lets the terms for
// features that a program does not use cost nothing; it may also point to an operand's value.
type value struct {
	rel    *relation.Relation
	set    relation.Set
	ownRel relation.Relation
	ownSet relation.Set
}

// NewEvaluator returns an evaluator of p.
func (p *Program) NewEvaluator() *Evaluator {
	return &Evaluator{code: p.slots, program: p, values: make([]value, len(p.slots))}
}

// Load computes all that does not depend on [Chosen] inputs. Call it again when any other input changes.
func (e *Evaluator) Load(env Env) {
	if env == nil || len(e.code) == 0 {
		e.env = nil
		return
	}
	e.env = env
	e.events, e.bytes = env.Size()
	e.none.Reset(e.events)
	all := &e.values[slotAll].set
	all.Reset(e.events)
	for i := range e.events {
		all.Add(i)
	}
	for i, at := range e.program.fixed {
		e.run(e.program.fixed[i:i+1], 0)
		if v := &e.values[at]; v.rel != nil && v.rel.IsEmpty() {
			v.rel = nil
		}
	}
}

// Holds reports whether some tot satisfies every axiom, given the present values of the [Chosen]
// inputs. The search for tot can be long, and ctx ends it.
func (e *Evaluator) Holds(ctx context.Context) (bool, error) {
	if e.env == nil {
		return false, errNotLoaded
	}
	if e.program.usesTot {
		e.solver.Reset(e.events)
	}
	for i := range e.program.tests {
		t := &e.program.tests[i]
		e.run(t.once, 0)
		for k := range e.rounds(t) {
			if e.run(t.eachByte, k); !e.passes(t) {
				return false, nil
			}
		}
	}
	if !e.program.usesTot {
		return true, nil
	}
	return e.solver.Solve(ctx)
}

func (e *Evaluator) rounds(t *test) int {
	if t.perByte {
		return e.bytes
	}
	return 1
}

// passes decides a test that does not mention tot, and hands any other to the solver.
func (e *Evaluator) passes(t *test) bool {
	if t.source.form == FormPredicate {
		e.args = e.args[:0]
		for _, s := range t.args {
			e.args = append(e.args, e.relation(s))
		}
		return (*t.source.predicate)(e.args...)
	}
	r := e.values[t.args[0]].rel
	if r == nil {
		return true
	}
	switch t.source.form {
	case FormEmpty:
		return r.IsEmpty()
	case FormIrreflexive:
		return r.IsIrreflexive()
	case FormAcyclic:
		return r.IsAcyclic()
	case FormOrdered:
		e.solver.Require(r)
		return r.IsIrreflexive()
	}
	if wv, vr := e.values[t.args[1]].rel, e.values[t.args[2]].rel; wv != nil && vr != nil {
		e.solver.Forbid(r, wv, vr)
	}
	return true
}

// Tot returns the events in the order of the tot that the last successful [Evaluator.Holds] found, or
// nil if no axiom mentions tot. The slice is valid until the next call of Holds.
func (e *Evaluator) Tot() []int { return e.solver.Order() }

// Output computes the i'th output given to [Compile], at byte k if it is [PerByte]. The result is
// valid until the evaluator is used again, and must not be changed. It is nil if there is no such output.
func (e *Evaluator) Output(i, k int) *relation.Relation {
	if e.env == nil || i < 0 || i >= len(e.program.outputs) {
		return nil
	}
	t := &e.program.outputs[i]
	if t.perByte && (k < 0 || k >= e.bytes) {
		return nil
	}
	e.run(t.once, 0)
	e.run(t.eachByte, k)
	return e.relation(t.args[0])
}

func (e *Evaluator) relation(s slot) *relation.Relation {
	if r := e.values[s].rel; r != nil {
		return r
	}
	return &e.none
}
