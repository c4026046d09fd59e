// Package expr is the language in which memory models are written.
//
// A [Rel] stands for a relation between the events of an execution, and a [Set] for a set of events. Both are
// terms: formulas that take a value only when a model checks an execution. Start from those of package jsmm,
// such as jsmm.RF and jsmm.Writes, and combine them with methods such as [Rel.Or], [Rel.Then] and [Rel.From].
//
// An [Axiom] is a named rule about relations. [Empty], [Irreflexive] and [Acyclic] make the usual ones:
//
//	expr.Irreflexive("No read sees the future", jsmm.RF.Then(jsmm.HB))
//
// [Ordered] and [NeverBetween] make rules about tot, one sequence of all the events. An execution is valid if
// some tot satisfies all of a model's axioms together. [Predicate] takes a rule written in Go.
//
// Terms and axioms are immutable, and safe to share between goroutines.
//
// # For tools
//
// A model's author needs nothing more. The rest of the package is for code that runs models or takes them
// apart, and each such name is marked "for tools". [Compile] and [Evaluator] evaluate axioms on bitsets.
// [Term] and [Subterms] inspect them, as explanations and the encoding for a SAT solver do. [Axiom.Partial]
// weakens one so that it can reject an execution that is only half built.
package expr

import "slices"

// An Op is the operator at the root of a [Term].
//
// It is for tools.
type Op uint8

// The operators. Union, Intersect, Difference, Named, Input and Empty apply to sets and to relations.
const (
	OpEmpty      Op = iota // no element, or no pair
	OpAll                  // the set of all events
	OpInput                // supplied by the execution
	OpNamed                // its argument, under a name
	OpUnion                // a ∪ b
	OpIntersect            // a ∩ b
	OpDifference           // a \ b
	OpCompose              // a ; b
	OpInverse              // a⁻¹
	OpClosure              // a⁺
	OpIdentity             // [s]
	OpProduct              // s × t
	OpDomain               // dom(a)
	OpRange                // range(a)
	OpAnyByte              // the union of a over every byte k
	OpFix                  // one component of a least fixed point; see [Term.Recursion]
	OpVariable             // a variable of a fixed point, inside its equations
)

// Traits say what the value of a term depends on. With none, the program alone fixes it.
//
// It is for tools.
type Traits uint8

const (
	// Chosen marks a term that depends on what an execution chooses: its sources or its coherence order.
	Chosen Traits = 1 << iota
	// PerByte marks a term that has a value for each byte k. An axiom over one must hold at every byte.
	PerByte
	recursive // mentions a variable of a fixed point
)

// A Term is a node of a [Rel] or a [Set], for code that inspects them.
//
// It is for tools.
type Term struct {
	op     Op
	isSet  bool
	traits Traits
	name   string
	args   []*Term
	index  int // of OpFix and OpVariable: which equation

	// What Redefine has done, for Check: it put this term in, or found no use of a name in it.
	redefined bool
	missed    []string
}

// Op returns the operator.
func (t *Term) Op() Op { return t.op }

// IsSet reports whether t denotes a set rather than a relation.
func (t *Term) IsSet() bool { return t.isSet }

// Name returns the name of an input, a named term, a fixed point or a variable.
func (t *Term) Name() string { return t.name }

// Traits returns what t depends on.
func (t *Term) Traits() Traits { return t.traits &^ recursive }

// Args returns the operands. Those of an OpFix are its variables followed by their definitions.
func (t *Term) Args() []*Term { return slices.Clone(t.args) }

// Recursion returns the equations variables[i] = bodies[i] of an OpFix term, whose value is that of
// variables[index] in their least solution. For any other term it returns nothing.
func (t *Term) Recursion() (variables, bodies []*Term, index int) {
	if t.op != OpFix {
		return nil, nil, 0
	}
	args, n := t.Args(), len(t.args)/2
	return args[:n:n], args[n:], t.index
}

// Rel returns t as a relation. A set s becomes [s].
func (t *Term) Rel() Rel {
	if t != nil && t.isSet {
		return Set{t}.Identity()
	}
	return Rel{t}
}

func apply(op Op, isSet bool, args ...*Term) *Term {
	return (&Term{op: op, isSet: isSet}).with(args)
}

// with returns a term like t over other operands.
func (t *Term) with(args []*Term) *Term {
	c := *t
	c.args, c.traits = args, 0
	for _, a := range args {
		c.traits |= a.traits
	}
	switch c.op {
	case OpAnyByte:
		c.traits &^= PerByte
	case OpFix:
		c.traits &^= recursive
	}
	return &c
}

// equal reports whether t and u are the same term, names included.
func (t *Term) equal(u *Term) bool {
	return t == u || t.op == u.op && t.op != OpVariable && t.isSet == u.isSet && t.traits == u.traits &&
		t.name == u.name && t.index == u.index && slices.EqualFunc(t.args, u.args, (*Term).equal)
}

// bare returns t without the names around it.
func (t *Term) bare() *Term {
	for t.op == OpNamed {
		t = t.args[0]
	}
	return t
}
