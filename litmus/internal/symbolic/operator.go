package symbolic

import (
	"fmt"
	"math"

	"github.com/tearfree/tearfree/internal/fragment"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// apply is [value.Operator.Apply] on unknowns. TestOperatorsAgreeWithTheirTerms, in package theorem, holds the two together.
func (r *run) apply(op value.Operator, a, b unknown) unknown {
	return r.compute(op, a, b).dependingOn(a.on | b.on)
}

func (r *run) compute(op value.Operator, a, b unknown) unknown {
	if a.known && b.known {
		if v, err := op.Apply(a.Value, b.Value); err == nil {
			return r.constant(v)
		}
	}
	if result, ok := r.exactly(op, a, b); ok {
		return result
	}
	// An operator that is modelled on these operands cannot throw on them.
	if plain := op - value.Add.Fault(); op >= value.Add.Fault() {
		if _, ok := r.exactly(plain, a, b); ok {
			return r.constant(value.Value{})
		}
	}
	name := fmt.Sprint("operator ", op)
	switch {
	case op == value.Encode:
		return r.word(r.function(name, 8*value.Element(b.Bits).Size(), a, b))
	case op >= value.WordAdd && op < value.Add.Fault():
		return r.word(r.function(name, 64, a, b))
	case value.Less <= op && op <= value.StrictNotEqual:
		return r.boolean(r.function(name, 1, a, b))
	}
	return r.ofKind(opaque, r.function(name, 64, a, b))
}

// exactly returns the result of an operator, if it is modelled on such operands.
func (r *run) exactly(op value.Operator, a, b unknown) (unknown, bool) {
	numeric := func(u unknown) bool { return u.isInteger(value.Number, value.Bool) }
	switch {
	case op == value.Not:
		return r.boolean(r.Not(r.truth(a))), true
	case op == value.ToBoolean:
		return r.boolean(r.truth(a)), true
	case a.Kind == opaque || b.Kind == opaque || op >= value.Add.Fault():
		return unknown{}, false
	case op == value.IsNullish || op == value.IsNaN || op == value.TypeOf:
		sample := value.Value{Kind: a.Kind} // every integer of a kind gives the same answer
		v, _ := op.Apply(sample, sample)
		return r.constant(v), true
	case op == value.Decode:
		return r.decode(value.Element(b.Bits), a)
	case op == value.Encode:
		return r.encode(value.Element(b.Bits), a)
	case value.Less <= op && op <= value.StrictNotEqual:
		return r.compare(op, a, b)
	case a.isInteger(value.Word) && b.isInteger(value.Word):
		return r.onWords(op, a.term, b.term)
	case numeric(a) && numeric(b):
		return r.onNumbers(op, a, b)
	case a.isInteger(value.BigInt) && b.isInteger(value.BigInt):
		exact, ok := arithmetic[op]
		return r.ofKind(value.BigInt, r.Apply(max(exact, fragment.Add), a.term, b.term)), ok
	case a.isInteger(value.Number, value.Bool, value.BigInt) && b.is(value.Value{}):
		return r.unary(op, a)
	}
	return unknown{}, false
}

var arithmetic = map[value.Operator]fragment.Op{
	value.Add: fragment.Add, value.Subtract: fragment.Subtract, value.Multiply: fragment.Multiply,
	value.And: fragment.And, value.Or: fragment.Or, value.Xor: fragment.Xor,
}

func (r *run) onNumbers(op value.Operator, a, b unknown) (unknown, bool) {
	x, y := r.Signed(a.term, 32), r.Signed(b.term, 32)
	count := r.Unsigned(y, 5)
	switch op {
	case value.Add, value.Subtract, value.Multiply:
		exact := r.Apply(arithmetic[op], a.term, b.term)
		result := r.number(r.Apply(fragment.Round, exact))
		result.minusZero = r.givesMinusZero(op, a, b)
		return result, true
	case value.And, value.Or, value.Xor:
		return r.number(r.Apply(arithmetic[op], x, y)), true
	case value.ShiftLeft:
		return r.number(r.Signed(r.Apply(fragment.ShiftLeft, x, count), 32)), true
	case value.ShiftRight:
		return r.number(r.Apply(fragment.ShiftRight, x, count)), true
	case value.ShiftRightUnsigned:
		return r.number(r.Apply(fragment.ShiftRight, r.Unsigned(x, 32), count)), true
	case value.Imul:
		return r.number(r.Signed(r.Apply(fragment.Multiply, x, y), 32)), true
	case value.Within:
		if a.Kind != value.Number {
			break
		}
		if r.decide(r.isBelow(a.term, b.term), a.on|b.on) {
			return r.number(a.term), true
		}
		return r.constant(value.OfNumber(math.NaN())), true
	}
	return unknown{}, false
}

// givesMinusZero returns the test that a sum, a difference or a product is -0.
func (r *run) givesMinusZero(op value.Operator, a, b unknown) *fragment.Term {
	switch op {
	case value.Add:
		return r.Apply(fragment.And, a.minusZero, b.minusZero)
	case value.Subtract:
		return r.Apply(fragment.And, a.minusZero, r.Not(r.Apply(fragment.Or, b.term, b.minusZero)))
	}
	sign := func(u unknown) *fragment.Term { return r.Apply(fragment.Or, r.isNegative(u.term), u.minusZero) }
	isZero := r.Apply(fragment.Or, r.Not(a.term), r.Not(b.term))
	return r.Apply(fragment.And, isZero, r.Apply(fragment.Xor, sign(a), sign(b)))
}

func (r *run) unary(op value.Operator, a unknown) (unknown, bool) {
	minusOne := r.constant(value.OfNumber(-1))
	isBig := a.Kind == value.BigInt
	if isBig {
		minusOne.Kind, minusOne.known = value.BigInt, false
	}
	switch op {
	case value.Negate, value.Complement, value.Increment, value.Decrement:
		binary := [...]value.Operator{value.Multiply, value.Xor, value.Subtract, value.Add}[op-value.Negate]
		return r.exactly(binary, a, minusOne)
	case value.ToNumeric, value.Plus, value.MakeNumber:
		if !isBig {
			a.Kind = value.Number
		}
		return a, !isBig || op == value.ToNumeric
	case value.ToInteger:
		return r.number(a.term), !isBig
	case value.MakeBigInt, value.ToBigInt:
		return r.ofKind(value.BigInt, a.term), op == value.MakeBigInt || a.Kind != value.Number
	}
	return unknown{}, false
}

func (r *run) compare(op value.Operator, a, b unknown) (unknown, bool) {
	comparable := func(u unknown) bool { return u.isInteger(value.Number, value.Bool, value.BigInt) }
	strict := op == value.StrictEqual || op == value.StrictNotEqual
	var test *fragment.Term
	switch {
	case strict && a.Kind != b.Kind:
		return r.constant(value.OfBool(op == value.StrictNotEqual)), true
	case !comparable(a) || !comparable(b):
		return unknown{}, false
	case op == value.Less || op == value.GreaterOrEqual:
		test = r.Apply(fragment.Less, a.term, b.term)
	case op == value.Greater || op == value.LessOrEqual:
		test = r.Apply(fragment.Less, b.term, a.term)
	default:
		test = r.Apply(fragment.Equal, a.term, b.term)
	}
	if op == value.GreaterOrEqual || op == value.LessOrEqual || op == value.NotEqual || op == value.StrictNotEqual {
		test = r.Not(test)
	}
	return r.boolean(test), true
}

var wordOperators = map[value.Operator]fragment.Op{
	value.WordAdd: fragment.Add, value.WordSubtract: fragment.Subtract, value.WordAnd: fragment.And, value.WordOr: fragment.Or,
	value.WordXor: fragment.Xor, value.WordShiftLeft: fragment.ShiftLeft, value.WordShiftRight: fragment.ShiftRight,
	value.WordMultiply: fragment.Multiply, value.WordLess: fragment.Less,
}

func (r *run) onWords(op value.Operator, a, b *fragment.Term) (unknown, bool) {
	exact, ok := wordOperators[op]
	switch {
	case op == value.Same:
		return r.boolean(r.Apply(fragment.Equal, a, b)), true
	case op == value.WordLessSigned:
		return r.word(r.Apply(fragment.Less, r.Signed(a, 64), r.Signed(b, 64))), true
	case op == value.WordShiftRightSigned:
		return r.word(r.Unsigned(r.Apply(fragment.ShiftRight, r.Signed(a, 64), r.Unsigned(b, 6)), 64)), true
	case op == value.WordSignExtend && b.Op == fragment.Constant:
		return r.word(r.Unsigned(r.Signed(a, int(b.Value.Int64())), 64)), true
	case op == value.WordSecond:
		return r.word(b), true
	case !ok:
		return unknown{}, false
	case exact == fragment.ShiftLeft || exact == fragment.ShiftRight:
		b = r.Unsigned(b, 6)
	}
	return r.word(r.Unsigned(r.Apply(exact, a, b), 64)), true
}

func (r *run) decode(e value.Element, bytes unknown) (unknown, bool) {
	if bytes.Kind == value.Number { // a parameter, which stands for its own bytes
		return bytes, true
	}
	if bytes.Kind != value.Word || !e.IsInteger() && e != value.Uint8Clamped {
		return unknown{}, false
	}
	n := r.inOrder(e, bytes.term)
	if e.IsSigned() {
		n = r.Signed(n, 8*e.Size())
	}
	if e.IsBigInt() {
		return r.ofKind(value.BigInt, n), true
	}
	return r.number(n), true
}

func (r *run) encode(e value.Element, v unknown) (unknown, bool) {
	fits := v.isInteger(value.Number, value.Bool)
	if e.IsBigInt() {
		fits = v.isInteger(value.BigInt)
	}
	if !fits || !e.IsInteger() {
		return unknown{}, false
	}
	return r.word(r.inOrder(e, v.term)), true
}

// inOrder returns the low bytes of an integer, in the byte order of an element.
func (r *run) inOrder(e value.Element, n *fragment.Term) *fragment.Term {
	if e&value.BigEndian == 0 {
		return r.Unsigned(n, 8*e.Size())
	}
	reversed := r.Int(0)
	for i := range e.Size() {
		next := r.Unsigned(r.Apply(fragment.ShiftRight, n, r.Int(8*i)), 8)
		reversed = r.Apply(fragment.Or, r.Apply(fragment.Multiply, reversed, r.Int(256)), next)
	}
	return r.Unsigned(reversed, 8*e.Size())
}
