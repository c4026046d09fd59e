package logic

import (
	"errors"

	"github.com/tearfree/tearfree/theorem/internal/sat"
)

// A Value is an event, a byte, or a value of a datatype, over the constants of a [Domain]. The fields that
// it lacks are None.
type Value struct{ Constructor, Event, Byte int16 }

// None fills the fields that a value lacks.
const None = -1

// Arguments are those of an atom. The unused ones are zero.
type Arguments [MaxArity]Value

// A Domain is how many constants there are of each sort.
type Domain struct{ Events, Bytes int }

func (d Domain) plus(other Domain) Domain {
	return Domain{d.Events + other.Events, d.Bytes + other.Bytes}
}

func (d Domain) max(other Domain) Domain {
	return Domain{max(d.Events, other.Events), max(d.Bytes, other.Bytes)}
}

// Values lists the values of a sort.
func (d Domain) Values(s *Sort) (values []Value) {
	for _, c := range s.cases() {
		for _, e := range upTo(d.Events, c.HasEvent) {
			for _, b := range upTo(d.Bytes, c.HasByte) {
				values = append(values, Value{int16(c.index), e, b})
			}
		}
	}
	return values
}

// cases returns the constructors of a sort, taking Event and Byte to have one each.
func (s *Sort) cases() []*Constructor {
	if s == Event || s == Byte {
		return []*Constructor{{HasEvent: s == Event, HasByte: s == Byte, index: None}}
	}
	return s.Constructors
}

func upTo(n int, wanted bool) (all []int16) {
	if !wanted {
		return []int16{None}
	}
	for i := range n {
		all = append(all, int16(i))
	}
	return all
}

// A side is the direction in which a literal may err about its formula.
type side bool

const (
	implied  side = true  // by the formula: if that is true, so is the literal
	implying side = false // the formula
)

// A Grounder turns formulas into literals, by instantiating their variables with the constants of a domain.
type Grounder struct {
	*sat.Formula
	Domain
	// closed says that the constants are distinct and that nothing else exists. Otherwise they are just
	// some of the events and bytes of a structure of any size, and may be equal.
	closed bool
	// interpret, if not nil, gives the truth of each atom.
	interpret func(*Predicate, Arguments) bool
	// enumerate lists the values that a variable takes.
	enumerate func(*Sort) []Value

	values   map[*Sort][]Value
	atoms    map[atom]sat.Lit
	fresh    []atom // that congruence has not seen
	expanded map[expansion]sat.Lit
	equal    map[[2]Value]sat.Lit
	err      error
}

type atom struct {
	*Predicate
	Arguments
}

type expansion struct {
	atom
	side side
}

func newGrounder(d Domain, closed bool) *Grounder {
	return &Grounder{
		Formula: sat.New(), Domain: d, closed: closed, enumerate: d.Values,
		values: map[*Sort][]Value{}, atoms: map[atom]sat.Lit{}, expanded: map[expansion]sat.Lit{}, equal: map[[2]Value]sat.Lit{},
	}
}

// Evaluator returns a function that evaluates formulas in a finite structure, with some variables bound.
// It keeps the value of each definition, so the structure must not change.
func Evaluator(d Domain, interpret func(*Predicate, Arguments) bool) func(f *Formula, variables []*Term, values Arguments) (bool, error) {
	g := newGrounder(d, true)
	g.interpret = interpret
	return func(f *Formula, variables []*Term, values Arguments) (bool, error) {
		defer bind(variables, values)()
		return g.ground(f, implied) == sat.True, g.err
	}
}

// bind gives variables values, and returns the function that takes them back.
func bind(variables []*Term, values Arguments) (restore func()) {
	var old Arguments
	for i, v := range variables {
		old[i], v.value = v.value, values[i]
	}
	return func() {
		for i, v := range variables {
			v.value = old[i]
		}
	}
}

func (g *Grounder) evaluate(t *Term) Value {
	switch {
	case t == nil:
		return Value{None, None, None}
	case t.constructor != nil:
		return Value{int16(t.constructor.index), g.evaluate(t.event).Event, g.evaluate(t.byte).Byte}
	case t.whole == nil:
		return t.value
	}
	field := Value{None, None, g.evaluate(t.whole).Byte}
	if t.sort == Event {
		field = Value{None, g.evaluate(t.whole).Event, None}
	}
	if field == (Value{None, None, None}) {
		g.err = errors.New("internal error: a formula takes a field that its value lacks")
	}
	return field
}

func (g *Grounder) arguments(f *Formula) (values Arguments) {
	for i, t := range f.terms {
		values[i] = g.evaluate(t)
	}
	return values
}

// ground returns the literal for a formula, under the present values of its variables.
func (g *Grounder) ground(f *Formula, s side) sat.Lit {
	switch f.op {
	case opNot:
		return g.ground(f.parts[0], !s).Not()
	case opAnd, opOr:
		return g.combine(f.op == opAnd, len(f.parts), func(i int) sat.Lit { return g.ground(f.parts[i], s) })
	case opForall, opExists:
		return g.instantiate(f, s)
	case opIs:
		return sat.Const(int(g.evaluate(f.terms[0]).Constructor) == f.constructor.index)
	case opEqual:
		return g.equality(g.evaluate(f.terms[0]), g.evaluate(f.terms[1]))
	}
	a := atom{f.predicate, g.arguments(f)}
	if a.Body == nil {
		return g.atom(a)
	}
	key := expansion{a, s || side(g.closed)}
	l, ok := g.expanded[key]
	if !ok {
		restore := bind(a.Parameters, a.Arguments)
		l = g.ground(a.Body, s)
		restore()
		g.expanded[key] = l
	}
	return l
}

// combine returns the conjunction or disjunction of n literals, and stops at one that settles it.
func (g *Grounder) combine(conjunction bool, n int, part func(i int) sat.Lit) sat.Lit {
	var small [8]sat.Lit
	lits := small[:0]
	for i := range n {
		l := part(i)
		if !conjunction {
			l = l.Not()
		}
		lits = append(lits, l)
		if l == sat.False {
			break
		}
	}
	if conjunction {
		return g.And(lits...)
	}
	return g.And(lits...).Not()
}

func (g *Grounder) instantiate(f *Formula, s side) sat.Lit {
	universal, variable := f.op == opForall, f.terms[0]
	// Soundness rests on this. What exists need not be among the constants, and what holds of all of them
	// need not hold of everything, so in those directions the instances tell nothing.
	if !g.closed && universal != bool(s) {
		return sat.Const(!universal)
	}
	if g.values[variable.sort] == nil {
		g.values[variable.sort] = g.enumerate(variable.sort)
	}
	values, old := g.values[variable.sort], variable.value
	l := g.combine(universal, len(values), func(i int) sat.Lit {
		variable.value = values[i]
		return g.ground(f.parts[0], s)
	})
	variable.value = old
	return l
}

func (g *Grounder) atom(a atom) sat.Lit {
	if g.interpret != nil {
		return sat.Const(g.interpret(a.Predicate, a.Arguments))
	}
	l, ok := g.atoms[a]
	if !ok {
		l = g.Var()
		g.atoms[a], g.fresh = l, append(g.fresh, a)
	}
	return l
}
