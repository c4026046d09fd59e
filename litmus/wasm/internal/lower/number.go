package lower

import (
	"math"
	"strconv"
	"strings"

	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A numberType is "i32", "i64", "f32" or "f64".
type numberType string

func (t numberType) isFloat() bool { return t[0] == 'f' }

func (t numberType) bits() int {
	if t[1] == '3' {
		return 32
	}
	return 64
}

func low(x expr, bits int) expr {
	if bits == 64 {
		return x
	}
	return apply(value.WordAnd, x, word(1<<bits-1))
}

func extend(x expr, bits int) expr {
	if bits == 64 {
		return x
	}
	return apply(value.WordSignExtend, x, word(uint64(bits)))
}

func (t numberType) wrap(x expr) expr { return low(x, t.bits()) }

func (t numberType) signed(x expr) expr { return extend(x, t.bits()) }

func (t numberType) signBit() uint64 { return 1 << (t.bits() - 1) }

func isZero(x expr) expr { return apply(value.WordLess, x, word(1)) }

func equal(a, b expr) expr { return isZero(apply(value.WordXor, a, b)) }

// fromBoolean gives 1 or 0.
func fromBoolean(x expr) expr { return apply(value.Encode, x, word(uint64(value.Uint8))) }

// trapping returns an expression that first traps if a condition holds.
func trapping(cond expr, message string, x expr) expr {
	return func(e *emitter) {
		e.when(cond, func() { e.discard(trap(message)) })
		x(e)
	}
}

var onIntegers = map[string]value.Operator{
	"add": value.WordAdd, "sub": value.WordSubtract, "mul": value.WordMultiply, "and": value.WordAnd, "or": value.WordOr, "xor": value.WordXor,
	"div_u": value.WordDivide, "div_s": value.WordDivideSigned, "rem_u": value.WordRemainder, "rem_s": value.WordRemainderSigned,
	"shl": value.WordShiftLeft, "shr_u": value.WordShiftRight, "shr_s": value.WordShiftRightSigned,
}

func (t numberType) integer(name string, x []expr) expr {
	a, b, bits := x[0], x[len(x)-1], uint64(t.bits())
	count := func(n expr) expr { return apply(value.WordAnd, n, word(bits-1)) }
	less := func(a, b expr) expr { return apply(value.WordLess, a, b) }
	words, isSigned := strings.Split(name, "_"), strings.HasSuffix(name, "_s")
	if isSigned && len(x) == 2 {
		a, b = t.signed(a), t.signed(b)
		less = func(a, b expr) expr { return apply(value.WordLessSigned, a, b) }
	}
	switch words[0] {
	case "add", "sub", "mul":
		return t.wrap(apply(onIntegers[name], a, b))
	case "and", "or", "xor":
		return apply(onIntegers[name], a, b)
	case "shl", "shr":
		return t.wrap(apply(onIntegers[name], a, count(x[1])))
	case "div", "rem":
		result := t.wrap(apply(onIntegers[name], a, b))
		if name == "div_s" {
			result = trapping(apply(value.WordAnd, equal(x[0], word(t.signBit())), equal(b, word(math.MaxUint64))), "integer overflow", result)
		}
		return trapping(isZero(b), "integer divide by zero", result)
	case "rotl", "rotr":
		left, right := count(b), count(apply(value.WordSubtract, word(0), b))
		if name == "rotr" {
			left, right = right, left
		}
		return t.wrap(apply(value.WordOr, apply(value.WordShiftLeft, a, left), apply(value.WordShiftRight, a, right)))
	case "clz":
		return apply(value.WordSubtract, apply(value.WordLeadingZeros, a, word(0)), word(64-bits))
	case "ctz":
		return apply(value.WordTrailingZeros, apply(value.WordOr, a, word(math.MaxUint64<<bits)), word(0))
	case "popcnt":
		return apply(value.WordOnes, a, word(0))
	case "eqz":
		return isZero(a)
	case "eq":
		return equal(a, b)
	case "ne":
		return isZero(equal(a, b))
	case "lt":
		return less(a, b)
	case "gt":
		return less(b, a)
	case "le":
		return isZero(less(b, a))
	case "ge":
		return isZero(less(a, b))
	case "wrap":
		return t.wrap(a)
	case "reinterpret":
		return a
	case "trunc":
		return t.truncate(numberType(words[len(words)-2]).decode(a), isSigned, words[1] == "sat")
	}
	// What is left extends an i32, or so many bits as its name says.
	if !isSigned {
		return a
	}
	from, err := strconv.Atoi(strings.TrimPrefix(words[0], "extend"))
	if err != nil {
		from = 32
	}
	return t.wrap(extend(a, from))
}

func (t numberType) truncate(x expr, isSigned, saturates bool) expr {
	least, beyond := 0.0, math.Ldexp(1, t.bits())
	if isSigned {
		least, beyond = -beyond/2, beyond/2
	}
	whole := helper("$truncate", x, number(least), number(beyond), constant(value.OfBool(saturates)))
	return t.wrap(apply(value.Encode, whole, word(uint64(value.BigUint64))))
}

func (t numberType) element() value.Element {
	if t.bits() == 32 {
		return value.Float32
	}
	return value.Float64
}

func (t numberType) decode(x expr) expr { return apply(value.Decode, x, word(uint64(t.element()))) }

// encode gives the canonical NaN for any, which the standard always allows.
func (t numberType) encode(x expr) expr { return apply(value.Encode, x, word(uint64(t.element()))) }

// JavaScript's operators serve for both types of float. A double has more than twice the precision of an f32,
// so to round a second time changes nothing.
var (
	onFloats = map[string]value.Operator{
		"add": value.Add, "sub": value.Subtract, "mul": value.Multiply, "div": value.Divide, "min": value.Min, "max": value.Max,
		"sqrt": value.Sqrt, "ceil": value.Ceil, "floor": value.Floor, "trunc": value.Trunc, "nearest": value.RoundToEven,
	}
	comparisons = map[string]value.Operator{
		"eq": value.StrictEqual, "ne": value.StrictNotEqual, "lt": value.Less, "gt": value.Greater, "le": value.LessOrEqual, "ge": value.GreaterOrEqual,
	}
)

func (t numberType) float(name string, x []expr) expr {
	a, b, words := x[0], x[len(x)-1], strings.Split(name, "_")
	if fn, ok := comparisons[name]; ok {
		return fromBoolean(apply(fn, t.decode(a), t.decode(b)))
	}
	magnitude := apply(value.WordAnd, a, word(t.signBit()-1))
	switch words[0] {
	case "abs":
		return magnitude
	case "neg":
		return apply(value.WordXor, a, word(t.signBit()))
	case "copysign":
		return apply(value.WordOr, magnitude, apply(value.WordAnd, b, word(t.signBit())))
	case "reinterpret":
		return a
	case "promote", "demote":
		return t.encode(numberType(words[1]).decode(a))
	case "convert":
		convert := map[numberType]value.Operator{"f32": value.WordToFloat32, "f64": value.WordToFloat64}[t]
		if words[2] == "s" {
			return apply(convert, numberType(words[1]).signed(a), word(1))
		}
		return apply(convert, a, word(0))
	}
	return t.encode(apply(onFloats[name], t.decode(a), t.decode(b)))
}
