package eval

import (
	"errors"
	"math/big"
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// operate applies an operator to any values.
func (m *machine) operate(fn value.Operator, a, b val) val {
	if a.isPrimitive() && b.isPrimitive() {
		return m.apply(fn, a, b)
	}
	// An opaque object may stand for that very primitive, unless it is one of the realm's functions.
	if (a.may()|b.may())&^nullish != 0 && max(a.ref(), b.ref()) >= m.realm.size {
		m.refuseOpaque(a)
		m.refuseOpaque(b)
	}
	same := a.form == b.form && a.id == b.id
	switch fn {
	case value.StrictEqual, value.Same, value.StrictNotEqual:
		return boolean(same != (fn == value.StrictNotEqual))
	case value.Equal, value.NotEqual:
		hasSymbol := a.form == symbolForm || b.form == symbolForm
		converts := a.isObject() != b.isObject() && (hasSymbol || (a.may()|b.may())&^nullish != 0)
		if !converts {
			return boolean(same == (fn == value.Equal))
		}
	case value.Not, value.IsNullish, value.IsNaN, value.ToBoolean:
		return boolean(fn == value.ToBoolean)
	case value.TypeOf:
		return str(m.typeOf(a))
	}
	if !a.isObject() && !b.isObject() {
		m.throwError("TypeError", "cannot convert a Symbol")
	}
	hint := "numeric"
	switch fn {
	case value.Less, value.LessOrEqual, value.Greater, value.GreaterOrEqual:
		hint = "number"
	case value.Add, value.Equal, value.NotEqual:
		hint = "default"
	case value.ToString:
		hint = "string"
	}
	return m.helper("$convertAndOperate", number(int(fn)).pinned(), a, b, str(hint))
}

func (m *machine) typeOf(v val) string {
	switch {
	case v.form == symbolForm:
		return "symbol"
	case m.isCallable(v):
		return "function"
	}
	return "object"
}

// apply applies an operator to primitives: now if they are known, and otherwise by an instruction.
func (m *machine) apply(fn value.Operator, a, b val) val {
	if a.isKnown() && b.isKnown() {
		m.spend(a.Cost() + b.Cost())
		result, err := fn.Apply(a.Value, b.Value)
		m.check(err)
		return known(result)
	}
	p := predict(fn, a, b)
	if p.constant && (fn == value.TypeOf || m.top().current().Offset < 0) {
		return known(p.example)
	}
	if len(p.throws) > 0 && m.catches() {
		fault := m.compute(fn.Fault(), a, b, undefineds|texts, false)
		for _, name := range p.throws {
			m.throwIf(m.apply(value.StrictEqual, fault, str(name)), name, "the operands do not suit this operation")
		}
	}
	return m.noteTest(fn, a, b, m.compute(fn, a, b, max(p.kinds, undefineds), len(p.throws) > 0))
}

func (m *machine) compute(fn value.Operator, a, b val, k kinds, mayThrow bool) val {
	result := m.temporary(k)
	in := m.instr(m.where(), ir.Instr{Op: ir.Apply, Fn: fn, Dst: ir.Reg(result.id), A: m.register(a), B: m.register(b)})
	in.MayThrow = mayThrow
	m.graph.Add(m.block, in)
	return result
}

// unary is apply for an operator of one operand.
func (m *machine) unary(fn value.Operator, a val) val { return m.apply(fn, a, undefined) }

// A prediction is what an operator can do with operands of some kinds.
type prediction struct {
	kinds  kinds
	throws []string // the names of the errors
	// constant says that the result is always the example.
	constant bool
	example  value.Value
}

// samples has, for each kind, values that between them give every kind of result and every exception that
// an operator has on that kind.
var samples = func() []value.Value {
	list := []value.Value{{}, {Kind: value.Null}, value.OfBool(false), value.OfBool(true), value.OfWord(0)}
	for _, n := range [...]int64{1, 0, -1} {
		b, _ := value.OfBigInt(big.NewInt(n)) // it is small
		list = append(list, b)
	}
	return append(list, value.OfNumber(1), value.OfNumber(-1.5), value.Text("1"), value.Text("-1"), value.Text("x"))
}()

func (v val) samples(list []value.Value) []value.Value {
	if v.isKnown() {
		return append(list, v.Value)
	}
	for _, s := range samples {
		if v.kinds&kindOf(s) != 0 {
			list = append(list, s)
		}
	}
	return list
}

func predict(fn value.Operator, a, b val) (p prediction) {
	var left, right [8]value.Value
	p.constant = true
	for _, x := range a.samples(left[:0]) {
		for _, y := range b.samples(right[:0]) {
			result, err := fn.Apply(x, y)
			if err != nil {
				p.fails(err)
				continue
			}
			k, decided := kindOf(result), kindsDecide(fn, kindOf(x), kindOf(y))
			if k&booleans != 0 && !decided {
				k = booleans
			}
			p.constant = p.constant && decided && (p.kinds == 0 || result == p.example)
			p.kinds, p.example = p.kinds|k, result
		}
	}
	return p
}

func (p *prediction) fails(err error) {
	p.constant = false
	switch e, ok := errors.AsType[*value.Exception](err); {
	case !ok: // a limit, which other values of the kind may keep to
		p.kinds |= texts | bigInts | numbers
	case !slices.Contains(p.throws, e.Name):
		p.throws = append(p.throws, e.Name)
	}
}

// kindsDecide reports whether an operator has one result on all values of two kinds.
func kindsDecide(fn value.Operator, a, b kinds) bool {
	switch {
	case a|b < numbers, fn == value.TypeOf, fn == value.IsNullish:
		return true
	case fn == value.StrictEqual, fn == value.StrictNotEqual, fn == value.Same:
		return a != b
	case fn == value.Equal, fn == value.NotEqual:
		return (a|b)&nullish != 0
	}
	return false
}
