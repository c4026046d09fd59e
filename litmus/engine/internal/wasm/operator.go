package wasm

import (
	"errors"
	"math"

	"github.com/tearfree/tearfree/litmus/internal/opcode"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

var (
	errBigInt   = errors.New("computing with a BigInt, other than by ===, !== and Number()")
	errString   = errors.New("computing with a string, other than by === and !==")
	errOperator = errors.New("this built-in operation, on a value from memory,")
	errFloat16  = errors.New("a Float16 access")
	errConvert  = errors.New("typeof, String(), BigInt() or a conversion to a BigInt")
)

var (
	comparisons  = map[value.Operator]opcode.Op{value.Less: opcode.F64Lt, value.LessOrEqual: opcode.F64Le, value.Greater: opcode.F64Gt, value.GreaterOrEqual: opcode.F64Ge}
	onOneFloat   = map[value.Operator]opcode.Op{value.Negate: opcode.F64Neg, value.Abs: opcode.F64Abs, value.Floor: opcode.F64Floor, value.Ceil: opcode.F64Ceil, value.Trunc: opcode.F64Trunc}
	onTwoNumbers = map[value.Operator]code{
		value.Add: op(opcode.F64Add), value.Subtract: op(opcode.F64Sub), value.Multiply: op(opcode.F64Mul), value.Divide: op(opcode.F64Div),
		value.Min: op(opcode.F64Min), value.Max: op(opcode.F64Max), value.Remainder: with(opcode.Call, remainder), value.Power: with(opcode.Call, power),
	}
	onTwoIntegers = map[value.Operator]code{
		value.And: op(opcode.I32And, opcode.F64ConvertI32S), value.Or: op(opcode.I32Or, opcode.F64ConvertI32S), value.Xor: op(opcode.I32Xor, opcode.F64ConvertI32S), value.Imul: op(opcode.I32Mul, opcode.F64ConvertI32S),
		value.ShiftLeft: op(opcode.I32Shl, opcode.F64ConvertI32S), value.ShiftRight: op(opcode.I32ShrS, opcode.F64ConvertI32S), value.ShiftRightUnsigned: op(opcode.I32ShrU, opcode.F64ConvertI32U),
	}
)

// apply translates an operator whose operands have, between them, the given kinds.
func apply(fn value.Operator, a, b operand, may kinds) (operand, error) {
	if o, ok := onAnything(fn, a, b); ok {
		return o, nil
	}
	switch {
	case value.Trunc < fn && fn < value.Min, fn > value.Imul:
		return undefined, errOperator
	case fn == value.TypeOf, fn == value.ToString, fn.MakesBigInt():
		return undefined, errConvert
	case fn == value.ToBigInt:
		return asBigInt(a, may)
	case may&bigInts != 0:
		return undefined, errBigInt
	case may&strings != 0 && (fn == value.Add || value.Less <= fn && fn <= value.NotEqual):
		return undefined, errString
	}
	return onNumbers(fn, a, b), nil
}

func onAnything(fn value.Operator, a, b operand) (operand, bool) {
	// Values other than numbers are the same if their tags and words are.
	alike := func(sameNumber code) code {
		return seq(a.tag, b.tag, op(opcode.I32Eq), a.word, b.word, op(opcode.I64Eq, opcode.I32And), a.is(tagNumber), op(opcode.I32Eqz), sameNumber).then(opcode.I32Or, opcode.I32And)
	}
	switch equal := seq(a.number, b.number).then(opcode.F64Eq); fn {
	case value.StrictEqual:
		return boolean(alike(equal)), true
	case value.StrictNotEqual:
		return boolean(alike(equal).then(opcode.I32Eqz)), true
	case value.Same:
		return boolean(alike(seq(a.number, op(opcode.I64ReinterpretF64), b.number, op(opcode.I64ReinterpretF64, opcode.I64Eq), a.isNaN(), b.isNaN()).then(opcode.I32And, opcode.I32Or))), true
	case value.ToBoolean:
		return boolean(a.truthy()), true
	case value.Not:
		return boolean(a.truthy().then(opcode.I32Eqz)), true
	case value.IsNullish:
		return boolean(a.isNullish()), true
	case value.IsNaN:
		return boolean(seq(a.is(tagNumber), a.isNaN()).then(opcode.I32And)), true
	case value.MakeNumber:
		return number(a.number), true
	}
	return undefined, false
}

func onNumbers(fn value.Operator, a, b operand) operand {
	both := seq(a.number, b.number)
	switch {
	case onTwoNumbers[fn] != nil:
		return number(seq(both, onTwoNumbers[fn]))
	case onTwoIntegers[fn] != nil:
		return number(seq(a.int32(), b.int32(), onTwoIntegers[fn]))
	case onOneFloat[fn] != 0:
		return number(a.number.then(onOneFloat[fn]))
	case comparisons[fn] != 0:
		return boolean(both.then(comparisons[fn]))
	}
	switch fn {
	case value.Equal, value.NotEqual:
		equal := choose(seq(a.isNullish(), b.isNullish()).then(opcode.I32Or), seq(a.isNullish(), b.isNullish()).then(opcode.I32And), both.then(opcode.F64Eq))
		if fn == value.NotEqual {
			equal = equal.then(opcode.I32Eqz)
		}
		return boolean(equal)
	case value.Complement:
		return number(seq(a.int32(), constI32(-1)).then(opcode.I32Xor, opcode.F64ConvertI32S))
	case value.Increment:
		return number(seq(a.number, constF64(1)).then(opcode.F64Add))
	case value.Decrement:
		return number(seq(a.number, constF64(1)).then(opcode.F64Sub))
	case value.ToInteger: // adding 0 takes -0 to 0
		return number(choose(a.isNaN(), constF64(0), seq(a.number.then(opcode.F64Trunc), constF64(0)).then(opcode.F64Add)))
	}
	return number(a.number) // Plus and ToNumeric
}

// asBigInt is ToBigInt, for a value that is a BigInt already or makes it throw.
func asBigInt(a operand, may kinds) (operand, error) {
	if may&(bools|strings) != 0 {
		return undefined, errConvert
	}
	a.word = seq(trapUnless(a.isBigInt()), a.word)
	return a, nil
}

func encode(e value.Element, a operand, may kinds) (operand, error) {
	var bits code
	var err error
	switch {
	case e.IsBigInt():
		a, err = asBigInt(a, may)
		bits = a.word
	case may&bigInts != 0:
		err = errBigInt
	case e.IsInteger():
		bits = seq(a.int32(), op(opcode.I64ExtendI32U), constI64(1<<(8*e.Size())-1)).then(opcode.I64And)
	case e.Type() == value.Uint8Clamped:
		bits = seq(a.number, constF64(0), op(opcode.F64Max), constF64(math.MaxUint8)).then(opcode.F64Min, opcode.F64Nearest, opcode.I64TruncSatF64S)
	case e.Type() == value.Float32: // NaN has the bits that the models give it
		bits = choose(a.isNaN(), constI64(0x7fc00000), a.number.then(opcode.F32DemoteF64, opcode.I32ReinterpretF32, opcode.I64ExtendI32U))
	case e.Type() == value.Float64:
		bits = choose(a.isNaN(), constI64(0x7ff8<<48), a.number.then(opcode.I64ReinterpretF64))
	default:
		err = errFloat16
	}
	return word(ordered(e, bits)), err
}

func decode(e value.Element, a operand) (operand, error) {
	bits, spare := ordered(e, a.word), constI64(int64(64-8*e.Size()))
	var o operand
	switch e.Type() {
	case value.Float16:
		return undefined, errFloat16
	case value.Float32:
		o = number(bits.then(opcode.I32WrapI64, opcode.F32ReinterpretI32, opcode.F64PromoteF32))
	case value.Float64:
		o = number(bits.then(opcode.F64ReinterpretI64))
	case value.BigInt64:
		o = operand{constI32(tagBigInt), bits.then(opcode.F64ConvertI64S), bits}
	case value.BigUint64:
		o = operand{seq(bits, constI64(63), op(opcode.I64ShrU, opcode.I32WrapI64), constI32(tagBigInt)).then(opcode.I32Add), bits.then(opcode.F64ConvertI64U), bits}
	default:
		if e.IsSigned() {
			bits = seq(bits, spare, op(opcode.I64Shl), spare).then(opcode.I64ShrS)
		}
		o = number(bits.then(opcode.F64ConvertI64S))
	}
	// A load out of bounds gives undefined, whose word is 0 already.
	return operand{choose(a.is(tagWord), o.tag, undefined.tag), choose(a.is(tagWord), o.number, undefined.number), o.word}, nil
}

// ordered reverses the bytes of a big-endian element.
func ordered(e value.Element, bits code) code {
	if e&value.BigEndian == 0 {
		return bits
	}
	reversed := constI64(0)
	for i, last := int64(0), int64(e.Size()-1); i <= last; i++ {
		reversed = seq(reversed, bits, constI64(8*i), op(opcode.I64ShrU), constI64(0xff), op(opcode.I64And), constI64(8*(last-i))).then(opcode.I64Shl, opcode.I64Or)
	}
	return reversed
}
