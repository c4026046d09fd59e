// Package logic holds first-order formulas over events and bytes. It decides them by grounding into SAT,
// and prints them as SMT-LIB. A formula is not safe for concurrent use.
package logic

import "slices"

// A Sort is Event, Byte, or a datatype whose values are made of at most one of each.
type Sort struct {
	Name         string
	Constructors []*Constructor
}

// The uninterpreted sorts. Neither is empty.
var (
	Event = &Sort{Name: "Event"}
	Byte  = &Sort{Name: "Byte"}
)

// A Constructor makes some of the values of a datatype.
type Constructor struct {
	Name              string
	HasEvent, HasByte bool
	sort              *Sort
	index             int
}

// Add gives a datatype a constructor.
func (s *Sort) Add(name string, hasEvent, hasByte bool) *Constructor {
	c := &Constructor{name, hasEvent, hasByte, s, len(s.Constructors)}
	s.Constructors = append(s.Constructors, c)
	return c
}

// A Term is a variable, a constant, a field of a term, or a constructor applied to terms.
type Term struct {
	sort        *Sort
	name        string // of a variable
	whole       *Term  // of a field, whose sort says which
	constructor *Constructor
	event, byte *Term
	value       Value // of a constant, or of a variable while a Grounder has it bound
	isConstant  bool
}

// Var returns a new variable.
func Var(name string, sort *Sort) *Term { return &Term{sort: sort, name: name} }

// Constant returns a name for one of the first few events. Those with different numbers are different events.
// A [Decider] must be told how many there are.
func Constant(name string, number int) *Term {
	return &Term{sort: Event, name: name, value: Value{None, int16(number), None}, isConstant: true}
}

// Sort returns that of the term's values.
func (t *Term) Sort() *Sort { return t.sort }

// Event returns the event in a value of a datatype. A formula must first test that there is one.
func (t *Term) Event() *Term { return &Term{sort: Event, whole: t} }

// Byte is like [Term.Event].
func (t *Term) Byte() *Term { return &Term{sort: Byte, whole: t} }

// Of applies the constructor. A field that it lacks is nil.
func (c *Constructor) Of(event, byte *Term) *Term {
	return &Term{sort: c.sort, constructor: c, event: event, byte: byte}
}

type op uint8

const (
	opAnd op = iota
	opOr
	opNot
	opForall
	opExists
	opAtom
	opEqual
	opIs
)

// A Formula is immutable.
type Formula struct {
	op          op
	parts       []*Formula
	terms       []*Term // the arguments, or the bound variable
	predicate   *Predicate
	constructor *Constructor
}

// The constants.
var (
	True  = &Formula{op: opAnd}
	False = &Formula{op: opOr}
)

// Const returns True or False.
func Const(b bool) *Formula {
	if b {
		return True
	}
	return False
}

// And returns the conjunction. Its parts are evaluated in order, so a test may guard a later field.
func And(parts ...*Formula) *Formula { return junction(True, False, parts) }

// Or returns the disjunction, likewise.
func Or(parts ...*Formula) *Formula { return junction(False, True, parts) }

func junction(unit, zero *Formula, parts []*Formula) *Formula {
	f := &Formula{op: unit.op}
	for _, p := range parts {
		switch {
		case p == zero:
			return zero
		case p.op == unit.op:
			f.parts = append(f.parts, p.parts...)
		default:
			f.parts = append(f.parts, p)
		}
	}
	switch len(f.parts) {
	case 0:
		return unit
	case 1:
		return f.parts[0]
	}
	return f
}

// Not returns the negation.
func Not(f *Formula) *Formula {
	switch {
	case f == True || f == False:
		return Const(f == False)
	case f.op == opNot:
		return f.parts[0]
	}
	return &Formula{op: opNot, parts: []*Formula{f}}
}

// Implies returns the implication.
func Implies(a, b *Formula) *Formula { return Or(Not(a), b) }

// Iff returns the equivalence.
func Iff(a, b *Formula) *Formula { return And(Implies(a, b), Implies(b, a)) }

// Forall quantifies a formula.
func Forall(f *Formula, variables ...*Term) *Formula { return quantify(opForall, f, variables) }

// Exists quantifies a formula.
func Exists(f *Formula, variables ...*Term) *Formula { return quantify(opExists, f, variables) }

func quantify(quantifier op, f *Formula, variables []*Term) *Formula {
	for _, v := range slices.Backward(variables) {
		if f != True && f != False {
			f = &Formula{op: quantifier, parts: []*Formula{f}, terms: []*Term{v}}
		}
	}
	return f
}

// Equal returns the formula that two terms have one value.
func Equal(a, b *Term) *Formula { return &Formula{op: opEqual, terms: []*Term{a, b}} }

// Made returns the formula that the constructor made a value.
func (c *Constructor) Made(t *Term) *Formula {
	if t.constructor != nil {
		return Const(t.constructor == c)
	}
	return &Formula{op: opIs, terms: []*Term{t}, constructor: c}
}

// A Predicate is uninterpreted, or stands for its Body.
type Predicate struct {
	// Name is "" for a definition that only serves to share work, and is printed in place.
	Name, Comment string
	Parameters    []*Term
	Body          *Formula
}

// MaxArity is the most parameters that a predicate may have.
const MaxArity = 3

// Of applies the predicate.
func (p *Predicate) Of(arguments ...*Term) *Formula {
	if p.Body == True || p.Body == False {
		return p.Body
	}
	return &Formula{op: opAtom, predicate: p, terms: arguments}
}

// A Statement is a closed formula, with what it says in words.
type Statement struct {
	Name string
	*Formula

	// Of a Bound, its two sides.
	bounded     *Predicate
	consequence *Formula
	// Of a ForEach, its variable. What is said of that is the consequence.
	each *Term
}

// ForEach returns the statement that a formula is true of each event. A [Decider] names the bytes that it says
// exist, for each event that it has a name for.
func ForEach(name string, event *Term, f *Formula) Statement {
	return Statement{Name: name, Formula: Forall(f, event), consequence: f, each: event}
}

// Bound returns the statement that a predicate implies a formula over its parameters. A plain fact that
// says something exists is of no use to a [Decider], but this one is, wherever a goal supposes the predicate.
func Bound(name string, p *Predicate, consequence *Formula) Statement {
	return Statement{Name: name, Formula: Forall(Implies(p.Of(p.Parameters...), consequence), p.Parameters...), bounded: p, consequence: consequence}
}
