package wasm

import (
	"math"
	"slices"

	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/opcode"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// An operand is the code that gives each of the three parts of a JavaScript value. The engine's compiler
// drops the parts that nothing uses, and folds the tags, which are mostly constant.
type operand struct {
	tag    code // an i32
	number code // an f64: Number(v)
	word   code // an i64: the low bits of a BigInt or the bytes of a word, and otherwise 0
}

// The tags. The harness knows them too.
const (
	tagUndefined = iota
	tagNull
	tagFalse
	tagTrue
	tagNumber
	tagBigInt
	tagUnsignedBigInt // from 2⁶³ up
	tagWord
	tagString // plus an index into Module.Strings
)

// fixedStrings begin every module's Strings: the only falsy one, and the results of a wait by their codes.
var fixedStrings = []string{"", "ok", "not-equal", "timed-out"}

var undefined = operand{constI32(tagUndefined), constF64(math.NaN()), constI64(0)}

func number(c code) operand { return operand{constI32(tagNumber), c, constI64(0)} }

func word(c code) operand { return operand{constI32(tagWord), constF64(0), c} }

func boolean(c code) operand {
	return operand{seq(c, constI32(tagFalse)).then(opcode.I32Add), c.then(opcode.F64ConvertI32U), constI64(0)}
}

// constant reports false for a BigInt that does not fit in 64 bits.
func (m *Module) constant(v value.Value) (o operand, ok bool) {
	n, _ := value.MakeNumber.Apply(v, value.Value{}) // Number() takes anything
	tag, bits := tagUndefined, int64(0)
	switch v.Kind {
	case value.Null:
		tag = tagNull
	case value.Bool:
		tag = tagFalse + int(v.Bits)
	case value.Number:
		tag = tagNumber
	case value.Word:
		tag, bits = tagWord, int64(v.Bits)
	case value.String:
		if !slices.Contains(m.Strings, v.String()) {
			m.Strings = append(m.Strings, v.String())
		}
		tag = tagString + slices.Index(m.Strings, v.String())
	case value.BigInt:
		switch big := v.Big(); {
		case big.IsInt64():
			tag, bits = tagBigInt, big.Int64()
		case big.IsUint64():
			tag, bits = tagUnsignedBigInt, int64(big.Uint64())
		default:
			return undefined, false
		}
	}
	return operand{constI32(tag), constF64(n.Float()), constI64(bits)}, true
}

func (o operand) is(tag int) code { return seq(o.tag, constI32(tag)).then(opcode.I32Eq) }

func (o operand) isNullish() code { return seq(o.tag, constI32(tagNull)).then(opcode.I32LeU) }

func (o operand) isBigInt() code {
	return seq(o.is(tagBigInt), o.is(tagUnsignedBigInt)).then(opcode.I32Or)
}

func (o operand) isNaN() code { return seq(o.number, o.number).then(opcode.F64Ne) }

func (o operand) truthy() code {
	return seq(o.number.then(opcode.F64Abs), constF64(0), op(opcode.F64Gt), o.tag, constI32(tagString)).then(opcode.I32GtU, opcode.I32Or)
}

// int32 is ToInt32. Each step is exact, and what is not finite becomes NaN and then 0.
func (o operand) int32() code {
	const modulus = 1 << 32
	multiple := seq(o.number, constF64(1.0/modulus), op(opcode.F64Mul, opcode.F64Trunc), constF64(modulus), op(opcode.F64Mul))
	return seq(o.number, multiple).then(opcode.F64Sub, opcode.I64TruncSatF64S, opcode.I32WrapI64)
}

// kinds is a set of value.Kind.
type kinds uint8

const (
	bools   kinds = 1 << value.Bool
	numbers kinds = 1 << value.Number
	bigInts kinds = 1 << value.BigInt
	strings kinds = 1 << value.String
)

// inferKinds returns the kinds that each register may ever hold, where they matter to the translation.
func inferKinds(c *ir.Code) []kinds {
	all := make([]kinds, len(c.Regs))
	for r, v := range c.Regs {
		all[r] = 1 << v.Kind
	}
	for changed := true; changed; {
		changed = false
		for i := range c.Instrs {
			if in := &c.Instrs[i]; in.Dst != ir.None {
				grown := all[in.Dst] | resultKinds(c, in, all[in.A])
				all[in.Dst], changed = grown, changed || grown != all[in.Dst]
			}
		}
	}
	return all
}

// resultKinds assumes that the instruction is one that can be translated.
func resultKinds(c *ir.Code, in *ir.Instr, a kinds) kinds {
	switch fn := in.Fn; {
	case in.Op == ir.Move:
		return a
	case in.Op == ir.Wait:
		return strings
	case in.Op != ir.Apply:
		return numbers
	case fn == value.ToBigInt, fn == value.Decode && value.Element(c.Regs[in.B].Bits).IsBigInt():
		return bigInts
	case value.Less <= fn && fn <= value.StrictNotEqual,
		fn == value.Not, fn == value.ToBoolean, fn == value.IsNullish, fn == value.IsNaN, fn == value.Same:
		return bools
	}
	return numbers
}
