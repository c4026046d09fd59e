package value

import (
	"errors"
	"math"
	"math/big"
	"math/bits"
)

// An Operator is a pure function of one or two values. One that takes a single value ignores the second.
type Operator uint8

// JavaScript's operators and built-in functions.
const (
	Add Operator = iota
	Subtract
	Multiply
	Divide
	Remainder
	Power
	And
	Or
	Xor
	ShiftLeft
	ShiftRight
	ShiftRightUnsigned

	Less
	LessOrEqual
	Greater
	GreaterOrEqual
	Equal
	NotEqual
	StrictEqual
	StrictNotEqual

	Negate
	Complement
	Increment
	Decrement
	ToNumeric
	Plus
	Not
	ToBoolean
	IsNullish
	TypeOf
	ToString
	MakeNumber // Number(a)
	MakeBigInt // BigInt(a)
	ToBigInt
	ToInteger
	IsNaN // Number.isNaN(a)
	AsIntN
	AsUintN

	Abs
	Floor
	Ceil
	Trunc
	Round
	RoundToEven
	Sign
	Sqrt
	LeadingZeros
	RoundToFloat32
	Log
	Log2
	Log10
	Exp
	Sin
	Cos
	Min
	Max
	Imul

	Length   // of the string a
	CodeAt   // a.charCodeAt(b)
	FromCode // String.fromCharCode(a)
	Before   // a.substring(0, b)
	After    // a.substring(b)
	InRadix  // a.toString(b)
	Within   // the key a as a number, if it is an index below b, and otherwise NaN

	Same   // Object.is(a, b), and the equality of words
	Encode // a as the element type in word b
	Decode // the reverse
	Pack   // the list a, and then b; see [Packed]
	Unpack // the value at index b of the list a

	firstWordOperator
)

const fault Operator = 0x80

// Fault returns the operator that gives the name of the exception that op would throw, or else undefined.
func (op Operator) Fault() Operator { return op + fault }

// Apply returns the result of the operator, or the exception that JavaScript would throw.
func (op Operator) Apply(a, b Value) (Value, error) {
	switch {
	case op >= fault:
		_, err := (op - fault).Apply(a, b)
		if e, ok := errors.AsType[*Exception](err); ok {
			return Text(e.Name), nil
		}
		return Value{}, nil
	case op > firstWordOperator:
		return OfWord(op.onWords(a.Bits, b.Bits)), nil
	case op == Same:
		return OfBool(a == b), nil
	case op == Pack:
		return Packed(a, b), nil
	case op == Unpack:
		return Unpacked(a, int(b.Float())), nil
	case op == Encode:
		return Element(b.Bits).Encode(a)
	case op == Decode:
		return Element(b.Bits).Decode(a), nil
	case op <= ShiftRightUnsigned:
		return op.arithmetic(a, b)
	case op <= StrictNotEqual:
		return OfBool(op.compares(a, b)), nil
	case op <= ToNumeric:
		return op.step(a.numeric())
	case op == Within:
		return within(a, b), nil
	case op >= Length:
		return op.onText(a, b)
	case op >= Abs:
		return op.math(a, b)
	}
	return op.convert(a, b)
}

// step applies the unary operators that keep a numeric type, each as a binary one with -1.
func (op Operator) step(a Value) (Value, error) {
	by := OfNumber(-1)
	if a.Kind == BigInt {
		by = Value{BigInt, 1, "\x01"}
	}
	if op == ToNumeric {
		return a, nil
	}
	return [...]Operator{Multiply, Xor, Subtract, Add}[op-Negate].arithmetic(a, by)
}

func (op Operator) convert(a, b Value) (Value, error) {
	switch op {
	case Not, ToBoolean:
		return OfBool(a.Truthy() == (op == ToBoolean)), nil
	case IsNullish:
		return OfBool(a.Kind <= Null), nil
	case IsNaN:
		return OfBool(a == OfNumber(math.NaN())), nil
	case TypeOf:
		return Text([...]string{"undefined", "object", "boolean", "number", "bigint", "string", "word"}[a.Kind]), nil
	case ToString:
		return OfString(a.String())
	case ToInteger:
		f, err := a.ToInteger()
		return OfNumber(f), err
	case AsIntN, AsUintN:
		return truncateBigInt(a, b, op == AsIntN)
	case MakeBigInt, ToBigInt:
		return makeBigInt(a, op == MakeBigInt)
	}
	if op == MakeNumber && a.Kind == BigInt {
		return OfNumber(nearest(a.Big())), nil
	}
	f, err := a.ToNumber()
	return OfNumber(f), err
}

func makeBigInt(a Value, takesNumbers bool) (Value, error) {
	if a.Kind == Number && takesNumbers {
		if f := a.Float(); f != math.Trunc(f) || math.IsInf(f, 0) {
			return Value{}, rangeError("%v is not an integer, so it cannot be a BigInt", a)
		}
		n, _ := big.NewFloat(a.Float()).Int(nil)
		return OfBigInt(n)
	}
	n, err := a.toBigInt()
	if err != nil {
		return Value{}, err
	}
	return OfBigInt(n)
}

func within(key, length Value) Value {
	f, ok := key.NumericKey()
	if !ok || f != math.Trunc(f) || f < 0 || !(f < length.Float()) {
		return OfNumber(math.NaN())
	}
	return OfNumber(math.Abs(f))
}

// mathFunctions are the operators from Abs to Cos.
var mathFunctions = [...]func(float64) float64{
	math.Abs, math.Floor, math.Ceil, math.Trunc, round, math.RoundToEven, sign, math.Sqrt,
	func(x float64) float64 { return float64(bits.LeadingZeros32(modulo32(x))) },
	func(x float64) float64 { return float64(float32(x)) },
	math.Log, math.Log2, log10, math.Exp, math.Sin, math.Cos,
}

// round takes a tie upwards.
func round(x float64) float64 {
	below := math.Floor(x)
	if x-below >= 0.5 {
		below++
	}
	return math.Copysign(below, x)
}

func sign(x float64) float64 {
	if x == 0 || x != x {
		return x
	}
	return math.Copysign(1, x)
}

// log10 is exact on powers of ten, which math.Log10 is not.
func log10(x float64) float64 {
	if n := math.Round(math.Log10(x)); math.Abs(n) <= 308 && math.Pow10(int(n)) == x {
		return n
	}
	return math.Log10(x)
}

func (op Operator) math(a, b Value) (Value, error) {
	x, err := a.ToNumber()
	if err != nil {
		return Value{}, err
	}
	if op < Min {
		return OfNumber(mathFunctions[op-Abs](x)), nil
	}
	y, err := b.ToNumber()
	switch op {
	case Min:
		return OfNumber(min(x, y)), err
	case Max:
		return OfNumber(max(x, y)), err
	}
	return OfNumber(float64(int32(modulo32(x) * modulo32(y)))), err
}

// MakesBigInt reports whether the operator brings a BigInt into a program that may have no other.
func (op Operator) MakesBigInt() bool { return op == MakeBigInt || op == AsIntN || op == AsUintN }

// MayThrow reports whether the operator can fail on some operands.
func (op Operator) MayThrow() bool {
	return op < firstWordOperator && op != Decode && op != Same && (op < Less || op > StrictNotEqual)
}
